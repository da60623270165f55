package io.varve.connector.sink;

import io.varve.connector.buffer.Arena;
import io.varve.connector.buffer.SpillSpace;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.metrics.TaskMetrics;
import java.util.concurrent.locks.Lock;

/**
 * What the tables of one task have in common.
 *
 * @param encoding held while a batch is turned into files, so that only one file writer's memory is in use
 * @param acknowledge asks Connect to commit offsets soon
 */
record Shared(
        SinkConfig config,
        Resources resources,
        Feeds feeds,
        Arena arena,
        SpillSpace disk,
        DeadLetters deadLetters,
        Lock encoding,
        TaskMetrics metrics,
        Runnable acknowledge,
        long startedAt) {

    long now() {
        return resources.surroundings().clock().millis();
    }

    String owner() {
        return config.connectorName();
    }
}
