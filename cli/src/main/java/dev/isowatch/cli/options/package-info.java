/** The options that several commands share. */
@NullMarked
package dev.isowatch.cli.options;

import org.jspecify.annotations.NullMarked;
