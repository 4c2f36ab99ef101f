/** What shards tell the certifier, and how that is packed into a report. */
@NullMarked
package dev.isowatch.verifier.internal.signals;

import org.jspecify.annotations.NullMarked;
