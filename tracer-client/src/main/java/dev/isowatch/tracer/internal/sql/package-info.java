/**
 * Reads SQL text: its tokens, and the few forms of statement that the tracer wholly understands. It
 * knows no catalog and no JDBC. It is not API, and may change in any release.
 */
@NullMarked
package dev.isowatch.tracer.internal.sql;

import org.jspecify.annotations.NullMarked;
