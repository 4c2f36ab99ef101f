/**
 * Turns a violation into a finding with a proof in words. Nothing here decides whether there is
 * one.
 */
@NullMarked
package dev.isowatch.verifier.internal.explanations;

import org.jspecify.annotations.NullMarked;
