package dev.isowatch.tracer.internal.rows;

import dev.isowatch.trace.IsolationLevel;
import org.jspecify.annotations.Nullable;

/**
 * What one execution's meaning depends on in its transaction.
 *
 * @param level null if it is not known
 * @param firstRead it is in a transaction that has not certainly read a table yet
 * @param removedKeyless the transaction has changed or deleted rows of a table without a key
 */
public record Circumstances(
    @Nullable IsolationLevel level, boolean firstRead, boolean removedKeyless) {}
