/** Shared by isowatch's own modules. It is not API, and may change in any release. */
@NullMarked
package dev.isowatch.trace.internal;

import org.jspecify.annotations.NullMarked;
