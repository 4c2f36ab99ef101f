/** Checks isolation from JUnit 5 tests. Start at {@link dev.isowatch.junit.CheckIsolation}. */
@NullMarked
package dev.isowatch.junit;

import org.jspecify.annotations.NullMarked;
