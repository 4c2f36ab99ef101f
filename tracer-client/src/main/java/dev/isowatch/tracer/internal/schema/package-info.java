/**
 * What a database's catalog says: tables, the types of their columns, and what triggers, cascades
 * and routines can reach. It knows no JDBC. It is not API, and may change in any release.
 */
@NullMarked
package dev.isowatch.tracer.internal.schema;

import org.jspecify.annotations.NullMarked;
