/** Deduces dependencies from Jepsen histories, in which only whole transactions are timed. */
@NullMarked
package dev.isowatch.verifier.internal.histories;

import org.jspecify.annotations.NullMarked;
