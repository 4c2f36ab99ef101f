/** The benchmark: one class for each study. Nothing here is API. */
@NullMarked
package dev.isowatch.benchmark;

import org.jspecify.annotations.NullMarked;
