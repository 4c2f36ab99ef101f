/** The simulated database, with its concurrency controls and the faults that it can be given. */
@NullMarked
package dev.isowatch.workload.simulation.database;

import org.jspecify.annotations.NullMarked;
