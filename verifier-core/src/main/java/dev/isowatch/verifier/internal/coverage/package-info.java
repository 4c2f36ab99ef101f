/** Counts what was checked, and keeps the causes of what was not. */
@NullMarked
package dev.isowatch.verifier.internal.coverage;

import org.jspecify.annotations.NullMarked;
