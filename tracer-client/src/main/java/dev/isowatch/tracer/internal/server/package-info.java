/**
 * Asks servers and their drivers, through JDBC, for the catalog and for a session's state. It is
 * not API, and may change in any release.
 */
@NullMarked
package dev.isowatch.tracer.internal.server;

import org.jspecify.annotations.NullMarked;
