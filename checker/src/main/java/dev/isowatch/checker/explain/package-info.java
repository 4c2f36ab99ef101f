/** Cuts a trace down to what proves one finding, and writes that as SQL. */
@NullMarked
package dev.isowatch.checker.explain;

import org.jspecify.annotations.NullMarked;
