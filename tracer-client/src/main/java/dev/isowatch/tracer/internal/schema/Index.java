package dev.isowatch.tracer.internal.schema;

import java.util.Set;

/**
 * An index besides the one on a table's key.
 *
 * @param columns all that it holds or depends on
 * @param unique it can make an insert conflict
 * @param identifies no two rows agree in its {@code columns}
 */
public record Index(Set<Column> columns, boolean unique, boolean identifies) {}
