/** Checks a trace in this process. {@link dev.isowatch.checker.Checker#check} is the one call. */
@NullMarked
package dev.isowatch.checker;

import org.jspecify.annotations.NullMarked;
