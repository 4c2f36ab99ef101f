package dev.isowatch.probe;

/**
 * A move as it turned out.
 *
 * @param move its place in the schedule
 * @param sent its place in the order in which moves were sent
 * @param sql empty if it sent none
 * @param waited it was seen to wait for a lock
 * @param result what its action returned, or the server's message
 */
public record Event(
    int move, int sent, int transaction, String sql, Fate fate, boolean waited, String result) {}
