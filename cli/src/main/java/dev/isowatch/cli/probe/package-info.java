/** The commands of Coo and HISTEX, and their reports. */
@NullMarked
package dev.isowatch.cli.probe;

import org.jspecify.annotations.NullMarked;
