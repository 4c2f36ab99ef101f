/** What to simulate: a protocol, the features of the run, and a fault. */
@NullMarked
package dev.isowatch.workload.simulation.scenario;

import org.jspecify.annotations.NullMarked;
