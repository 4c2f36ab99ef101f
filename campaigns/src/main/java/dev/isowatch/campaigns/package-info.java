/**
 * Runs the simulated database many times, to measure the engine's false alarms and what it detects.
 */
@NullMarked
package dev.isowatch.campaigns;

import org.jspecify.annotations.NullMarked;
