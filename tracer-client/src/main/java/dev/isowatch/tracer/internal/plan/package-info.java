/**
 * Turns a statement, a catalog and the server's answer into the facts of a trace. It knows no JDBC,
 * so that a wire proxy can use it too. It is not API, and may change in any release.
 */
@NullMarked
package dev.isowatch.tracer.internal.plan;

import org.jspecify.annotations.NullMarked;
