/**
 * Three of Leopard's four mechanisms, which each look at one row, and the dependencies that they
 * deduce. The fourth spans rows, and is in the package {@code graph}.
 */
@NullMarked
package dev.isowatch.verifier.internal.mechanisms;

import org.jspecify.annotations.NullMarked;
