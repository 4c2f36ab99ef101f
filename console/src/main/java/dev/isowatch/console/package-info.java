/**
 * What a program needs to deal with the person who runs it: errors in words, safe text for a
 * terminal, and a clean stop.
 */
@NullMarked
package dev.isowatch.console;

import org.jspecify.annotations.NullMarked;
