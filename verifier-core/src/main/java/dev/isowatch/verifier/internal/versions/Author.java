package dev.isowatch.verifier.internal.versions;

import dev.isowatch.trace.Operation;

/**
 * What a row remembers of a transaction that wrote it.
 *
 * @param end its commit or rollback
 * @param inGraph the certifier knows it
 * @param certified its level forbids cycles
 */
public record Author(long id, Operation end, boolean inGraph, boolean certified) {}
