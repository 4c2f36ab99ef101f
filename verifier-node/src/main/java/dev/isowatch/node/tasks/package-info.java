/**
 * The Kafka Streams tasks that run the shards and the certifier, and keep their state exactly once.
 */
@NullMarked
package dev.isowatch.node.tasks;

import org.jspecify.annotations.NullMarked;
