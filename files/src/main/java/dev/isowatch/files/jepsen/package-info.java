/** Reads and writes Jepsen histories, in EDN and JSON. */
@NullMarked
package dev.isowatch.files.jepsen;

import org.jspecify.annotations.NullMarked;
