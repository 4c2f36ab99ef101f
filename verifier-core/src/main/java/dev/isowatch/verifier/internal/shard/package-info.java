/** Runs one shard's steps through the mechanisms in the right order, and takes its checkpoints. */
@NullMarked
package dev.isowatch.verifier.internal.shard;

import org.jspecify.annotations.NullMarked;
