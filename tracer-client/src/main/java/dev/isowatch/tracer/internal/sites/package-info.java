/** Finds the line of the application that made a call. It is not API. */
@NullMarked
package dev.isowatch.tracer.internal.sites;

import org.jspecify.annotations.NullMarked;
