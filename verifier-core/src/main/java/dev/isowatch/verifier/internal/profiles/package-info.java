/**
 * What a database promises at each level, read from profiles and looked up for each transaction.
 */
@NullMarked
package dev.isowatch.verifier.internal.profiles;

import org.jspecify.annotations.NullMarked;
