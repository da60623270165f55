package io.varve.engines.conformance;

import io.varve.catalog.Ddl;
import io.varve.delta.Feeder;
import io.varve.engines.Plugin;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.store.Stores;
import io.varve.table.Table;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;

/**
 * The conformance table as the sink wrote it under one choice of settings.
 *
 * @param name the table's name, which starts with its table format, or with its file format if it is a directory table;
 *     those that start with {@code hive} are Parquet with no space in a column's name
 */
record Landing(String name, String url, Map<String, String> settings, ConformanceTable table) {
    private static final List<String> ODD_NAMES =
            List.of("First Name", "gr\u00f6\u00dfe", "select", "unit-price", "a.b");
    private static final ConformanceTable IN_DIRECTORIES =
            new ConformanceTable(Cells.instant(Long.MAX_VALUE), ODD_NAMES);
    private static final ConformanceTable WITHOUT_SPACES =
            new ConformanceTable(Cells.instant(Long.MAX_VALUE), ODD_NAMES.subList(1, ODD_NAMES.size()));
    private static final ConformanceTable UNDER_A_LOG =
            new ConformanceTable(Instant.ofEpochMilli(2_251_799_740_800_000L), ODD_NAMES);

    /** Lands the table in each file format, codec and table format. */
    static List<Landing> all(Path lake) {
        String url = "file://" + lake;
        List<Landing> all = new ArrayList<>();
        for (FileFormat format : List.of(FileFormat.PARQUET, FileFormat.AVRO, FileFormat.JSON)) {
            format.compressions()
                    .forEach(codec -> all.add(land(
                            url,
                            format + "_" + codec,
                            Map.of("file.format", format.toString(), "file.compression", codec.toString()))));
        }
        all.add(land(url, "parquet_compact", Map.of("file.encodings", "compact")));
        all.add(land(url, "delta", Map.of("table.format", "delta")));
        Map<String, String> onS3 = new HashMap<>(S3Server.shared().settings());
        onS3.put("table.format", "delta");
        all.add(land(S3Server.shared().url("conformance"), "s3_delta", onS3));
        for (String codec : List.of("snappy", "zstd", "gzip", "none")) {
            all.add(land(url, "hive_" + codec, Map.of("file.compression", codec)));
        }
        for (String version : List.of("2", "3")) {
            all.add(land(
                    url, "iceberg_" + version, Map.of("table.format", "iceberg", "iceberg.format.version", version)));
        }
        return all;
    }

    static Map<String, String> config(String lake, String name, Map<String, String> settings) {
        Map<String, String> config = new HashMap<>(settings);
        config.putAll(Map.of("name", name, "topics", ConformanceTable.TOPIC, "lake.url", lake, "table.name", name));
        config.put("commit.interval.ms", "50");
        return config;
    }

    private static Landing land(String lake, String name, Map<String, String> settings) {
        ConformanceTable table = settings.containsKey("table.format")
                ? UNDER_A_LOG
                : name.startsWith("hive") ? WITHOUT_SPACES : IN_DIRECTORIES;
        try (Plugin.Task task =
                new Plugin.Task(config(lake, name, settings), new TopicPartition(ConformanceTable.TOPIC, 0))) {
            task.write(table.records());
        }
        return new Landing(name, lake + "/" + name, settings, table);
    }

    boolean is(String format) {
        return name.startsWith(format);
    }

    String path() {
        return url.replaceFirst("^file://", "");
    }

    /** The statements with which Spark finds the table. An Iceberg table with no catalog is read by its path. */
    List<String> forSpark() {
        return is("iceberg")
                ? List.of("CREATE TEMPORARY VIEW " + name + " USING iceberg OPTIONS (path '" + url + "')")
                : ddl(Ddl.Engine.SPARK, name);
    }

    /** The statements that {@code varve ddl} prints. */
    List<String> ddl(Ddl.Engine engine, String tableName) {
        return new Ddl(open(), null, tableName).statements(engine);
    }

    /** The columns' names in the files, which in Avro are not always their own. */
    List<String> storedNames(List<String> columns) {
        if (!is("avro")) {
            return columns;
        }
        Map<String, String> stored = new HashMap<>();
        open().state()
                .orElseThrow()
                .schema()
                .getFields()
                .forEach(field -> stored.put(Columns.name(field), field.name()));
        return columns.stream().map(stored::get).toList();
    }

    /** The name of an Iceberg table's newest metadata file. */
    String metadataFile() {
        try {
            return "v"
                    + Files.readString(Path.of(path(), "metadata/version-hint.text"))
                            .strip() + ".metadata.json";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Table open() {
        return Tables.open(
                TableLocation.of(Stores.open(url, settings)),
                settings.getOrDefault("table.format", "directory"),
                settings,
                Feeder.SYSTEM);
    }
}
