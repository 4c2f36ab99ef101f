/** The real servers that tests run against. */
@NullMarked
package dev.isowatch.testservers;

import org.jspecify.annotations.NullMarked;
