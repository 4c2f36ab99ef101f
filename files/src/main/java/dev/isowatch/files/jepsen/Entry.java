package dev.isowatch.files.jepsen;

import dev.isowatch.verifier.TimedTransaction.Access;
import dev.isowatch.verifier.TimedTransaction.Outcome;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A client's invocation or completion.
 *
 * @param isIndexed false if the index is only its place in the file
 * @param process null if the entry names none
 * @param outcome null for an invocation
 * @param accesses null if the entry's value is no transaction
 * @param isOther whether its {@code :f} names something other than a transaction, such as a set-up
 */
record Entry(
    long line,
    long index,
    boolean isIndexed,
    @Nullable Long time,
    @Nullable String process,
    @Nullable Outcome outcome,
    @Nullable List<Access> accesses,
    boolean isOther) {}
