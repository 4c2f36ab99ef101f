package dev.isowatch.verifier.internal.histories;

/**
 * A history and all that is known of it so far, which every step of the check reads and adds to.
 */
record Evidence(History history, Versions versions, Dependencies dependencies, Findings findings) {}
