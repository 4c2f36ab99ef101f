/** One file's bytes, and what the readers of all formats share. */
@NullMarked
package dev.isowatch.files.source;

import org.jspecify.annotations.NullMarked;
