/** Starts throwaway databases and a Kafka broker on loopback. */
@NullMarked
package dev.isowatch.servers.embedded;

import org.jspecify.annotations.NullMarked;
