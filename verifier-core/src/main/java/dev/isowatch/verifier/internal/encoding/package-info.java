/** What all of the engine's stored formats share: their version, their errors and their hash. */
@NullMarked
package dev.isowatch.verifier.internal.encoding;

import org.jspecify.annotations.NullMarked;
