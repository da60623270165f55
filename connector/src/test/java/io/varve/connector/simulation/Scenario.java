package io.varve.connector.simulation;

import io.varve.formats.FileFormat;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/**
 * What one seed runs. Each seed leaves some kinds of trouble out, so that the others are not drowned by them.
 *
 * @param routed a transform sends each record to one of two tables, and drops some
 * @param byHeader {@code table.name} does the routing, by a header, and the transform only drops records
 * @param pauses an error pauses its table: a store request may fail for good, and bad records may not be tolerated
 * @param wallClock a row's directory is not its record's minute, and is not checked
 * @param spills rows are large, and go to disk when memory is tight
 * @param newColumns a value of another type gets a new column, and is not refused
 * @param ending what happens once the usual trouble is over
 * @param faults the chance that a store request goes wrong
 * @param freezes the chance that others act while a store request is under way
 */
record Scenario(
        String tableFormat,
        int partitions,
        int workers,
        boolean routed,
        boolean byHeader,
        boolean pauses,
        boolean watermark,
        boolean idle,
        boolean wallClock,
        boolean tightMemory,
        boolean expiry,
        boolean rewrites,
        boolean reloads,
        int commitRecords,
        int commitIntervalMs,
        double faults,
        double freezes,
        FileFormat fileFormat,
        boolean spills,
        boolean schemaless,
        boolean newColumns,
        Ending ending) {

    enum Ending {
        NONE,
        RECREATED_TOPIC,
        OVERWRITTEN_COMMIT,
        DAMAGED_LOG
    }

    static final String TOPIC = "events";
    static final long WATERMARK_DELAY_MS = 5_000;

    static Scenario random(String tableFormat, Random random) {
        // Iceberg has no directories by the minute, and so no markers in them.
        boolean iceberg = tableFormat.equals("iceberg");
        boolean watermark = random.nextInt(3) == 0 && !iceberg;
        boolean routed = !watermark && random.nextBoolean();
        boolean tightMemory = random.nextInt(4) == 0;
        // Mostly JSON, since the checks then need none of the product's code.
        boolean parquet = iceberg || tableFormat.equals("delta") || random.nextInt(3) == 0;
        Ending ending = watermark
                ? Ending.NONE
                : switch (random.nextInt(tableFormat.equals("delta") ? 3 : 6)) {
                    // Behind a router, a table may get no record below its offset, and then cannot tell.
                    case 0 -> routed ? Ending.NONE : Ending.RECREATED_TOPIC;
                    case 1 -> iceberg ? Ending.NONE : Ending.DAMAGED_LOG;
                    default -> tableFormat.equals("delta") ? Ending.OVERWRITTEN_COMMIT : Ending.NONE;
                };
        return new Scenario(
                tableFormat,
                1 + random.nextInt(3),
                2 + random.nextInt(2),
                routed,
                routed && random.nextBoolean(),
                random.nextInt(3) == 0,
                watermark,
                watermark && random.nextBoolean(),
                iceberg || (!watermark && random.nextInt(3) == 0),
                tightMemory,
                // Nothing is staged in a Delta table, and a repair takes back rows that a marker may have counted.
                tableFormat.equals("directory") && !watermark && random.nextInt(3) == 0,
                random.nextBoolean(),
                !watermark && random.nextInt(4) == 0,
                random.nextBoolean() ? 1 + random.nextInt(4) : 1_000,
                random.nextInt(4) == 0 ? 45_000 : 4_000,
                List.of(0.0, 0.02, 0.06).get(random.nextInt(3)),
                List.of(0.02, 0.1, 0.2).get(random.nextInt(3)),
                parquet ? FileFormat.PARQUET : FileFormat.JSON,
                tightMemory && random.nextBoolean(),
                // JSON files take a schemaless value as it is, so it has no types that could drift.
                parquet && random.nextInt(3) > 0,
                random.nextInt(3) == 0,
                ending);
    }

    List<String> tables() {
        return routed ? List.of("a", "b") : List.of(TOPIC);
    }

    Map<String, String> config() {
        Map<String, String> config = new HashMap<>();
        config.put("name", "sink");
        config.put("topics", TOPIC);
        config.put("lake.url", "file:///unused");
        config.put("table.format", tableFormat);
        config.put("file.format", fileFormat().toString());
        config.put("file.compression", "none");
        String time = wallClock ? "$now" : "$timestamp";
        config.put("partition.by", "date(T), hour(T), minute(T)".replace("T", time));
        config.put("metadata.columns", "offset");
        config.put("commit.interval.ms", Integer.toString(commitIntervalMs));
        config.put("commit.records", Integer.toString(commitRecords));
        config.put("buffer.disk.bytes", spills ? "1000000" : "0");
        config.put("on.schema.conflict", newColumns ? "new-column" : "refuse");
        config.put("errors.tolerance", "all");
        if (tableFormat.equals("iceberg")) {
            config.put("partition.by", "hour($timestamp), $partition");
            config.put("iceberg.format.version", partitions % 2 == 0 ? "2" : "3");
        } else if (tableFormat.equals("delta")) {
            config.put("delta.checkpoint.interval", "10");
        }
        if (tightMemory) {
            config.put("buffer.memory.bytes", Integer.toString(64 * 1024));
        }
        if (pauses) {
            config.put("on.table.error", "pause");
        }
        if (byHeader) {
            config.put("table.name", "${header.table}");
        } else if (routed) {
            config.put("transforms", "route");
            config.put("transforms.route.type", "org.apache.kafka.connect.transforms.RegexRouter");
        }
        if (watermark) {
            config.put("watermark.delay.ms", Long.toString(WATERMARK_DELAY_MS));
        }
        if (idle) {
            config.put("watermark.idle.ms", "3000");
        }
        return config;
    }
}
