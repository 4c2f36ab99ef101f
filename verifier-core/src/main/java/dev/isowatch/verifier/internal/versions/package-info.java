/**
 * What a shard knows: each row's versions, the open transactions with their writes and locks, and
 * what each read observed.
 */
@NullMarked
package dev.isowatch.verifier.internal.versions;

import org.jspecify.annotations.NullMarked;
