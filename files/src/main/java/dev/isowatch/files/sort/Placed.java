package dev.isowatch.files.sort;

import dev.isowatch.trace.Operation;

/** An operation, with the index of its file and its {@linkplain TraceFile#place position} there. */
public record Placed(Operation operation, int file, long position) {}
