/** Connects to a database, and tells which product and levels it has. */
@NullMarked
package dev.isowatch.servers;

import org.jspecify.annotations.NullMarked;
