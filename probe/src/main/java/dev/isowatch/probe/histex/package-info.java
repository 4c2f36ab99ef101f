/**
 * HISTEX (Dimitrios Liarokapis, 2001): histories in a generic notation, and a plan that tests a
 * database's locks with them.
 */
@NullMarked
package dev.isowatch.probe.histex;

import org.jspecify.annotations.NullMarked;
