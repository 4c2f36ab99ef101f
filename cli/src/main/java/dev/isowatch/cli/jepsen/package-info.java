/** Reads and writes Jepsen's list-append and read-write-register histories. */
@NullMarked
package dev.isowatch.cli.jepsen;

import org.jspecify.annotations.NullMarked;
