/**
 * Keeps rows in memory that is bounded: the cache, the stored form of a row, and garbage
 * collection.
 */
@NullMarked
package dev.isowatch.verifier.internal.storage;

import org.jspecify.annotations.NullMarked;
