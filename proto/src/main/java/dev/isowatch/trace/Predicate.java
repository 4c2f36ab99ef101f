package dev.isowatch.trace;

import org.apiguardian.api.API;

/** A read returned every row of {@code table} that meets the SQL condition {@code where}. */
@API(status = API.Status.STABLE)
public record Predicate(String table, String where) {}
