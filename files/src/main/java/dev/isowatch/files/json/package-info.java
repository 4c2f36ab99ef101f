/** Parses traces in JSON: a quick parser takes the commonest lines, and Jackson all others. */
@NullMarked
package dev.isowatch.files.json;

import org.jspecify.annotations.NullMarked;
