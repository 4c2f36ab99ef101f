/** Connects to a database, which it first starts if the URL names an embedded one. */
@NullMarked
package dev.isowatch.servers;

import org.jspecify.annotations.NullMarked;
