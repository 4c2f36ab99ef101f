/**
 * Coo (Haixiang Li, Yuxing Chen and Xiaoyan Li): anomalies as cycles of partial order pairs, and a
 * schedule for each.
 */
@NullMarked
package dev.isowatch.probe.coo;

import org.jspecify.annotations.NullMarked;
