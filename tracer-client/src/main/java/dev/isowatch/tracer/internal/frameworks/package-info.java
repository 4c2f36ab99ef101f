/**
 * Teaches frameworks that choose a driver by the URL's prefix about {@code jdbc:isowatch:}. Not
 * API.
 *
 * <p>Each framework finds its classes here through a file under {@code META-INF}, so a class is
 * loaded only where its framework is present. None may refer to another framework, or to an
 * optional module of its own.
 */
@NullMarked
package dev.isowatch.tracer.internal.frameworks;

import org.jspecify.annotations.NullMarked;
