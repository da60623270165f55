package io.varve.connector.config;

/** What becomes of a record whose value is null. */
public enum OnTombstone {
    SKIP,
    WRITE,
    FAIL,
    /** Skipped, and sent to the dead letter queue if there is one. It never fails the task. */
    REPORT
}
