/** Cuts a finding down to a trace, a script and a summary for a bug report. */
@NullMarked
package dev.isowatch.cli.explain;

import org.jspecify.annotations.NullMarked;
