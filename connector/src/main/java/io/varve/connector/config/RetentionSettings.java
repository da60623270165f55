package io.varve.connector.config;

import io.varve.common.Setting;
import io.varve.table.layout.Partitioning;
import io.varve.table.layout.TimePartitions;
import io.varve.table.retention.RetentionPolicy;
import java.time.Duration;
import java.util.Optional;

/** Reads a table's retention keys. */
final class RetentionSettings {
    private RetentionSettings() {}

    static RetentionPolicy read(SettingValues values, Partitioning partitioning) {
        Optional<Duration> rows = duration(values, Keys.RETENTION, 1);
        if (rows.isPresent() && UpsertConfig.isOn(values)) {
            values.fault(
                    Keys.RETENTION,
                    "cannot be used with write.mode=upsert, whose table holds the current rows whatever their age. Set it to none.",
                    Keys.WRITE_MODE);
        } else if (rows.isPresent() && TimePartitions.of(partitioning).isEmpty()) {
            values.fault(
                    Keys.RETENTION,
                    "removes whole time partitions, and partition.by='" + partitioning + "' has none."
                            + " Add a level such as dt=date($timestamp), before any raw(...), or set it to none.",
                    Keys.PARTITION_BY);
        }
        return new RetentionPolicy(
                rows,
                duration(values, Keys.RETENTION_GRACE, 0).orElseThrow(),
                duration(values, Keys.HISTORY_RETENTION, 0));
    }

    private static Optional<Duration> duration(SettingValues values, Setting setting, long least) {
        // Kafka's own retention.ms spells "no limit" so.
        if (setting.equals(Keys.RETENTION) && values.text(setting).equals("-1")) {
            return Optional.empty();
        }
        return values.number(setting, least, RetentionPolicy.MAX_MILLIS).stream()
                .mapToObj(Duration::ofMillis)
                .findFirst();
    }
}
