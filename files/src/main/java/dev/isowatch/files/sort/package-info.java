/** Puts operations into the order of their starts, on disk if they do not fit the heap. */
@NullMarked
package dev.isowatch.files.sort;

import org.jspecify.annotations.NullMarked;
