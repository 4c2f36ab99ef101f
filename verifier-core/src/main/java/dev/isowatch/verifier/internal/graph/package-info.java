/**
 * The checks that span rows and shards: Leopard's serialization certifier, and the order of
 * snapshots and commits.
 */
@NullMarked
package dev.isowatch.verifier.internal.graph;

import org.jspecify.annotations.NullMarked;
