package dev.isowatch.probe;

import java.util.List;

/**
 * What a database made of a schedule.
 *
 * @param events in the order in which they took effect
 * @param finalRows the rows of all the tables afterwards
 */
public record Execution(List<Event> events, List<List<String>> finalRows, Judgment judgment) {}
