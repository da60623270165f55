package io.varve.upsert.batch;

import io.varve.table.CommitRequest;
import java.time.Duration;
import java.util.SortedMap;

/**
 * The commit that applies a batch to one snapshot. Its files are staged.
 *
 * @param records how many records it applies or skips
 * @param redelivered how many of those Debezium had sent before
 * @param waiting for each partition that was cut short, the offset of the key change that waits for its old row
 * @param leastInterval how long the next timed commit should wait after this one, for the size of its deletion vectors
 */
public record UpsertPlan(
        CommitRequest request,
        long records,
        long redelivered,
        DoubtfulRows doubts,
        SortedMap<Integer, Long> waiting,
        Duration leastInterval) {}
