/**
 * The schedule runner that Coo and HISTEX share. This module serves the command line, and is no API
 * for others.
 */
@NullMarked
package dev.isowatch.probe;

import org.jspecify.annotations.NullMarked;
