/** A statement's WHERE: the keys that it names, and its text for the verifier. */
@NullMarked
package dev.isowatch.tracer.internal.conditions;

import org.jspecify.annotations.NullMarked;
