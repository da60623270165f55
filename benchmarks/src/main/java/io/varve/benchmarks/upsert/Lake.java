package io.varve.benchmarks.upsert;

import io.varve.benchmarks.harness.Folders;
import java.io.File;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** A folder on local disk that holds every contender's table, and the format of Varve's tables in it. */
public record Lake(Path folder, Format format) {
    /** A table format, with its way of marking rows deleted. */
    public enum Format {
        DELTA,
        ICEBERG2,
        ICEBERG3
    }

    /** The config of a sink that writes a topic to one table. */
    Map<String, String> sinkConfig(String topic, String table, String writeMode) {
        Map<String, String> config = new HashMap<>(Map.of(
                "name",
                table,
                "connector.class",
                "io.varve.connector.VarveSinkConnector",
                "tasks.max",
                "1",
                "topics",
                topic,
                "transforms",
                "unwrap",
                "transforms.unwrap.type",
                "io.varve.smt.UnwrapDebezium",
                "lake.url",
                "file://" + folder,
                "table.name",
                table,
                "table.format",
                format == Format.DELTA ? "delta" : "iceberg",
                "write.mode",
                writeMode));
        if (format != Format.DELTA) {
            config.put("iceberg.format.version", format == Format.ICEBERG2 ? "2" : "3");
        }
        return config;
    }

    /** What Spark calls one of Varve's tables. */
    String sqlName(String table) {
        return format == Format.DELTA ? "delta.`" + folder.resolve(table) + "`" : "lake." + table;
    }

    /** The size of all of a table's files, the replaced ones included. */
    long bytes(String table) {
        return bytes(folder.resolve(table).toFile());
    }

    /** Files may come and go meanwhile. */
    static long bytes(File file) {
        File[] children = file.listFiles();
        return children == null
                ? file.length()
                : Arrays.stream(children).mapToLong(Lake::bytes).sum();
    }

    void drop(String table) {
        Folders.delete(folder.resolve(table));
    }
}
