/**
 * Checks Jepsen histories, in which only whole transactions are timed. Start at {@link
 * dev.isowatch.verifier.internal.histories.HistoryCheck}; docs/histories.md gives the definitions.
 */
@NullMarked
package dev.isowatch.verifier.internal.histories;

import org.jspecify.annotations.NullMarked;
