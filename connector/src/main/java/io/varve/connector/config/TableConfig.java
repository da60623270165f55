package io.varve.connector.config;

import io.varve.connector.partition.RecordPartitioner;
import io.varve.connector.row.RowOptions;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.FileProperties;
import io.varve.row.schema.OnConflict;
import io.varve.table.Capability;
import io.varve.table.Layout;
import io.varve.table.TableFormat;
import io.varve.table.Tables;
import io.varve.table.layout.Partitioning;
import io.varve.table.retention.RetentionPolicy;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * The settings of one table: its own {@code tables.TABLE.KEY} over the connector's.
 *
 * @param refuseHiddenColumns whether a record is refused if a directory would hide one of its columns
 */
public record TableConfig(
        String name,
        Partitioning partitioning,
        String url,
        boolean refuseHiddenColumns,
        FileOptions fileOptions,
        RowOptions rowOptions,
        List<SideFileConfig> sideFiles,
        long fileTargetBytes,
        OnTombstone onTombstone,
        OnConflict onConflict,
        Optional<UpsertConfig> upsert,
        RetentionPolicy retention,
        OptionalLong watermarkDelayMs,
        OptionalLong watermarkIdleMs) {

    public Layout layout() {
        Layout layout = partitioning.layout(fileOptions.format().toString());
        return upsert.isPresent() ? layout.withUpserts() : layout;
    }

    /** The settings that are kept in the table's log, for {@code varve status} and the Spark jobs. */
    public Map<String, String> storedProperties() {
        Map<String, String> properties = new HashMap<>(FileProperties.of(fileOptions));
        properties.putAll(retention.properties());
        properties.put(Keys.TARGET_BYTES.key(), Long.toString(fileTargetBytes));
        properties.put(Keys.TYPES.key(), rowOptions.types().name().toLowerCase(Locale.ROOT));
        properties.put(
                Keys.WATERMARK_DELAY.key(),
                watermarkDelayMs.isPresent() ? Long.toString(watermarkDelayMs.getAsLong()) : "");
        return properties;
    }

    /** A partitioner for one thread. */
    public RecordPartitioner newPartitioner() {
        return new RecordPartitioner(name, partitioning, url, refuseHiddenColumns);
    }

    TableConfig at(String lakeUrl, String table) {
        return new TableConfig(
                table,
                partitioning,
                lakeUrl + "/" + table,
                refuseHiddenColumns,
                fileOptions,
                rowOptions,
                sideFiles,
                fileTargetBytes,
                onTombstone,
                onConflict,
                upsert,
                retention,
                watermarkDelayMs,
                watermarkIdleMs);
    }

    static TableConfig read(String name, SettingValues values, TableNames names) {
        OnTombstone onTombstone = values.choice(Keys.ON_TOMBSTONE, OnTombstone.class);
        Partitioning partitioning = readPartitioning(values);
        FileSettings files =
                new FileSettings(values, partitioning, onTombstone == OnTombstone.WRITE || UpsertConfig.isOn(values));
        TableConfig table = new TableConfig(
                name,
                partitioning,
                "",
                values.choice(Keys.ON_HIDDEN_COLUMN).equals("refuse"),
                tableFormat(values).supports(Capability.UNTYPED_LISTS)
                        ? files.fileOptions()
                        : files.fileOptions().withTypedListsOnly(),
                files.rowOptions(),
                files.sideFiles(),
                values.atLeast(Keys.TARGET_BYTES, 1),
                onTombstone,
                values.choice(Keys.ON_CONFLICT, OnConflict.class),
                UpsertConfig.read(values, files, names),
                RetentionSettings.read(values, partitioning),
                values.number(Keys.WATERMARK_DELAY, 0, SinkConfig.MAX_MILLIS),
                values.number(Keys.WATERMARK_IDLE, 1, SinkConfig.MAX_MILLIS));
        table.checkCombinations(values);
        table.warn(values);
        return table;
    }

    static ZoneId readZone(SettingValues values) {
        return values.attempt(Keys.TIMEZONE, () -> Partitioning.parseZone(values.text(Keys.TIMEZONE)))
                .orElse(ZoneOffset.UTC);
    }

    static TableFormat tableFormat(SettingValues values) {
        return Tables.format(values.choice(Keys.TABLE_FORMAT));
    }

    private static Partitioning readPartitioning(SettingValues values) {
        ZoneId zone = readZone(values);
        Partitioning typed = values.attempt(
                        Keys.PARTITION_BY, () -> Partitioning.parse(UpsertConfig.partitionBy(values), zone))
                .orElseGet(() -> Partitioning.parse("", zone));
        return tableFormat(values).supports(Capability.HIDDEN_PARTITIONING)
                ? values.attempt(Keys.PARTITION_BY, typed::hidden).orElse(typed)
                : typed;
    }

    private void checkCombinations(SettingValues values) {
        TableFormat format = tableFormat(values);
        String table = (format.displayName().matches("[AEIOU].*") ? "an " : "a ") + format.displayName() + " table";
        if (!format.supports(Capability.ALL_FILE_FORMATS) && fileOptions.format() != FileFormat.PARQUET) {
            values.fault(
                    Keys.FILE_FORMAT, "must be parquet in " + table + ". Change it, or set table.format=directory.");
        }
        if (!format.supports(Capability.SIDE_FILES) && !sideFiles.isEmpty()) {
            values.fault(
                    sideFiles.get(0).rowOptions().part() == RowOptions.Part.KEY
                            ? Keys.KEYS_FORMAT
                            : Keys.HEADERS_FORMAT,
                    "cannot be used in " + table + ". Add key or headers to metadata.columns instead.");
        }
        if (!format.supports(Capability.UNNAMED_DIRECTORIES) && !partitioning.isHiveStyle()) {
            values.fault(Keys.PARTITION_BY, "must name every level in " + table + ", and have no tombstones(...).");
        }
        if (format.supports(Capability.HIDDEN_PARTITIONING) && rowOptions.types() == RowOptions.Types.CONFLUENT) {
            values.fault(
                    Keys.TYPES,
                    "cannot be confluent in " + table + ", which partitions by typed columns. Use portable.");
        }
        if (onTombstone == OnTombstone.WRITE && fileOptions.format() == FileFormat.BYTES && sideFiles.isEmpty()) {
            values.fault(
                    Keys.ON_TOMBSTONE,
                    "is 'write', but a bytes file has no column for a key. Use skip, or another file.format.",
                    Keys.FILE_FORMAT);
        }
    }

    private void warn(SettingValues values) {
        EngineLimits.warn(values, fileOptions, rowOptions.types());
        partitioning
                .levelsThatRepeat()
                .forEach(level -> values.warn(
                        Keys.PARTITION_BY,
                        "has " + level + " without all the calendar parts above it, so one directory will mix rows of"
                                + " different days, months or years. Put date(" + level.source() + ") before it."));
        if (watermarkDelayMs.isPresent()
                && !partitioning.hasTimeDirectories()
                && !tableFormat(values).supports(Capability.HIDDEN_PARTITIONING)) {
            values.warn(
                    Keys.WATERMARK_DELAY,
                    "gives no _SUCCESS where partition.by is '" + partitioning + "'. Put a date or a year first.");
        }
        if (watermarkIdleMs.isPresent() && watermarkDelayMs.isEmpty()) {
            values.warn(Keys.WATERMARK_IDLE, "has no effect without watermark.delay.ms.");
        }
    }
}
