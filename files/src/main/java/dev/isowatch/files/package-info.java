/**
 * Reads and writes trace files of any size. {@code TraceInput} and {@code TraceOutput} are the ways
 * in.
 */
@NullMarked
package dev.isowatch.files;

import org.jspecify.annotations.NullMarked;
