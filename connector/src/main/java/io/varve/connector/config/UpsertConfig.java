package io.varve.connector.config;

import io.varve.cdc.KafkaColumns;
import io.varve.connector.row.RowOptions;
import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.table.Capability;
import io.varve.table.TableFormat;
import io.varve.table.Tables;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * The settings of a table with {@code write.mode=upsert}.
 *
 * @param key the columns of {@code upsert.key}; empty to go by the Kafka key
 * @param trackedKeys how many keys each shard records
 * @param withKafkaKey the table's row options, for a table whose key is the column {@code __kafka_key}
 */
public record UpsertConfig(List<String> key, boolean partialSnapshots, int trackedKeys, RowOptions withKafkaKey) {
    private static final String SHARD_LEVEL = KafkaColumns.PARTITION + "=$partition";

    private static final int MOST_TRACKED_KEYS = 1_000_000;

    static boolean isOn(SettingValues values) {
        return values.choice(Keys.WRITE_MODE).equals("upsert");
    }

    /** The table's {@code partition.by}. An upsert table has its shards first, and by default nothing else. */
    static String partitionBy(SettingValues values) {
        String given = values.verbatim(Keys.PARTITION_BY);
        if (!isOn(values) || given.strip().startsWith(SHARD_LEVEL)) {
            return given;
        }
        return (values.isSet(Keys.PARTITION_BY) && !given.isBlank()) ? SHARD_LEVEL + ", " + given : SHARD_LEVEL;
    }

    /** The metadata columns of a table. An upsert table has its shard's, and by default no other. */
    static Set<MetadataColumn> metadata(SettingValues values, Set<MetadataColumn> given) {
        if (!isOn(values)) {
            return given;
        }
        Set<MetadataColumn> columns = EnumSet.of(MetadataColumn.PARTITION);
        if (values.isSet(Keys.METADATA)) {
            columns.addAll(given);
        }
        if (partitionBy(values).contains("$timestamp")) {
            columns.add(MetadataColumn.TIMESTAMP);
        }
        return columns;
    }

    /** Empty for an append table. */
    static Optional<UpsertConfig> read(SettingValues values, FileSettings files, TableNames names) {
        if (!isOn(values)) {
            return Optional.empty();
        }
        List<String> key = Arrays.stream(values.text(Keys.UPSERT_KEY).split(",", -1))
                .map(name -> name.strip().replaceFirst("^([\"`])(.*)\\1$", "$2"))
                .filter(name -> !name.isEmpty())
                .distinct()
                .toList();
        check(values, names);
        long trackedKeys = values.atLeast(Keys.TRACKED_KEYS, 0);
        if (trackedKeys > MOST_TRACKED_KEYS) {
            values.fault(
                    Keys.TRACKED_KEYS,
                    "is " + trackedKeys + ", but every task holds those keys in memory. Use at most "
                            + MOST_TRACKED_KEYS + ".");
        }
        return Optional.of(new UpsertConfig(
                key, values.flag(Keys.PARTIAL_SNAPSHOTS), (int) trackedKeys, files.rowOptionsWithKey()));
    }

    private static void check(SettingValues values, TableNames names) {
        TableFormat format = TableConfig.tableFormat(values);
        if (!format.supports(Capability.ROW_DELETES)) {
            values.fault(
                    Keys.WRITE_MODE,
                    "is 'upsert', but a " + format.displayName() + " table cannot delete rows. Set table.format to "
                            + Tables.namesSupporting(Capability.ROW_DELETES)
                            + ".",
                    Keys.TABLE_FORMAT);
        }
        if (names.readsValueOrHeader()) {
            values.fault(
                    Keys.WRITE_MODE,
                    "is 'upsert', but table.name reads the value or a header, which a delete may lack. Name the table"
                            + " by the topic or the key.",
                    Keys.TABLE_NAME);
        }
        if (values.text(Keys.ON_CONFLICT).equalsIgnoreCase("rescue")) {
            values.fault(
                    Keys.ON_CONFLICT,
                    "is 'rescue', which an upsert table does not offer. Use new-column.",
                    Keys.WRITE_MODE);
        }
        if (values.isSet(Keys.ON_TOMBSTONE) && !values.choice(Keys.ON_TOMBSTONE).equals("write")) {
            values.warn(Keys.ON_TOMBSTONE, "has no effect with write.mode=upsert, where a tombstone is a delete.");
        }
    }
}
