/**
 * SQL conditions: parsing them, testing a row against one, and finding those that a row may meet.
 */
@NullMarked
package dev.isowatch.verifier.internal.predicates;

import org.jspecify.annotations.NullMarked;
