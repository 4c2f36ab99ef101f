/** What one execution gave: the rows of its result, and its effect as the trace gets it. */
@NullMarked
package dev.isowatch.tracer.internal.rows;

import org.jspecify.annotations.NullMarked;
