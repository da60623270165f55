package io.varve.connector.sink;

import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.table.TableContext;
import java.util.Random;

/** When one table commits, and when it is looked after. */
final class Timetable {
    private static final long LEAST_UPKEEP_MS = 5_000;
    private static final long MOST_UPKEEP_MS = 300_000;
    private static final long LEAST_IDLE_UPKEEP_MS = 500;
    private static final long DORMANT_AFTER_MS = 6 * 3_600_000;

    private final SinkConfig config;
    private final Random random;
    private final long commitBytes;
    private final long commitRecords;
    private final boolean hasWatermark;
    private final long upkeepMs;
    private long batchDueAt;
    private long upkeepAt;
    private long lastUsedAt;

    Timetable(SinkConfig config, TableConfig table, TableContext surroundings) {
        this.config = config;
        random = surroundings.random();
        commitBytes = config.commitBytes();
        commitRecords = config.commitRecords();
        hasWatermark = table.watermarkDelayMs().isPresent();
        upkeepMs = Math.min(
                Math.min(MOST_UPKEEP_MS, Math.max(LEAST_UPKEEP_MS, config.commitIntervalMs())),
                Math.max(LEAST_IDLE_UPKEEP_MS, table.watermarkIdleMs().orElse(Long.MAX_VALUE)));
        lastUsedAt = surroundings.clock().millis();
        upkeepAt = lastUsedAt + staggered(upkeepMs);
    }

    void batchOpened(long now) {
        lastUsedAt = now;
        batchDueAt = config.commitAligned() ? config.nextCommitTime(now) : now + staggered(config.commitIntervalMs());
    }

    boolean isBatchDue(long now) {
        return now >= batchDueAt;
    }

    boolean isFull(Batch batch) {
        return batch.records() >= commitRecords || batch.rows().bytes() >= commitBytes;
    }

    /** A commit that left nothing pending has done the upkeep's work, unless there are markers to write. */
    void committed(long now, boolean nothingPending) {
        if (hasWatermark) {
            upkeepAt = now;
        } else if (nothingPending) {
            upkeepAt = Math.max(upkeepAt, now + upkeepMs);
        }
    }

    boolean isUpkeepDue(long now) {
        return now >= upkeepAt;
    }

    void upkeepDone(long now) {
        upkeepAt = now + staggered(upkeepMs);
    }

    /** Routers that put the date in a topic's name leave tables behind for good. One with a watermark is never done. */
    boolean isDormant(long now) {
        return config.mayRenameTopics() && !hasWatermark && now - lastUsedAt > DORMANT_AFTER_MS;
    }

    /** Up to a tenth early, so that the tasks of one table do not all race for the same entry. */
    private long staggered(long interval) {
        return interval - (long) (random.nextDouble() * interval / 10);
    }
}
