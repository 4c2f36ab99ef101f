/**
 * A stream in Kafka as its clients see it: defining it, publishing to it, and reading its results.
 */
@NullMarked
package dev.isowatch.node.stream;

import org.jspecify.annotations.NullMarked;
