/** Tells which product is at the other end of a connection, and which levels it has. */
@NullMarked
package dev.isowatch.checker.recognition;

import org.jspecify.annotations.NullMarked;
