package io.varve.benchmarks.upsert;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Spark's {@code MERGE} of a topic's changes, into a table in Varve's format that marks rows deleted in the same way. */
final class SparkMerge {
    private static final String TABLE = "merged";
    private static final int MEASURED_BATCHES = 2;

    private final Bench bench;
    private final ChangeTopic topic;
    private final String sqlName;

    private SparkMerge(Bench bench, ChangeTopic topic) {
        this.bench = bench;
        this.topic = topic;
        sqlName = bench.lake().sqlName(TABLE);
    }

    /** Sends and merges one batch to warm up, and then the measured ones. */
    static Cost measure(Bench bench, ChangeTopic topic, int batchSize) {
        TableLoader.load(bench.lake(), TABLE, topic.orders(), TableLoader.Age.FRESH);
        SparkMerge merge = new SparkMerge(bench, topic);
        String mergeOnRead = bench.lake().format() == Lake.Format.DELTA
                ? "'delta.enableDeletionVectors' = 'true'"
                : "'write.merge.mode' = 'merge-on-read', 'write.parquet.compression-codec' = 'snappy'";
        bench.spark().ask("ALTER TABLE " + merge.sqlName + " SET TBLPROPERTIES (" + mergeOnRead + ")");
        merge.batch(batchSize);
        Cost cost = new Cost(0, 0, 0, 0);
        for (int i = 0; i < MEASURED_BATCHES; i++) {
            cost = cost.plus(merge.batch(batchSize));
        }
        bench.check(TABLE, topic.orders());
        bench.lake().drop(TABLE);
        return cost;
    }

    private Cost batch(int size) {
        List<Long> from = topic.ends();
        topic.fill(size);
        String offsets = IntStream.range(0, from.size())
                .mapToObj(partition -> "\"" + partition + "\": " + from.get(partition))
                .collect(Collectors.joining(", ", "{\"" + topic.name() + "\": {", "}}"));
        bench.spark()
                .ask("CREATE OR REPLACE TEMPORARY VIEW changes USING kafka OPTIONS (`kafka.bootstrap.servers` '"
                        + bench.testbed().broker().bootstrapServers() + "', subscribe '" + topic.name()
                        + "', startingOffsets '" + offsets + "')");
        long bytes = bench.lake().bytes(TABLE);
        double cpu = bench.spark().cpuSecondsFor(statement());
        return new Cost(size, cpu, bench.lake().bytes(TABLE) - bytes, 0);
    }

    /** The first five bytes of a value name its schema. */
    private String statement() {
        List<String> columns = Arrays.asList((Orders.COLUMNS + ", __kafka_partition").split(", ", -1));
        String lastOfEachKey = "SELECT e.after.*, partition AS __kafka_partition FROM (SELECT partition,"
                + " from_avro(substring(value, 6), '" + ChangeTopic.ENVELOPE + "', map()) AS e FROM (SELECT partition,"
                + " max_by(value, offset) AS value FROM changes GROUP BY partition, key))";
        return "MERGE INTO " + sqlName + " t USING (" + lastOfEachKey + ") s ON t.id = s.id"
                + " WHEN MATCHED THEN UPDATE SET "
                + columns.stream().map(name -> name + " = s." + name).collect(Collectors.joining(", "))
                + " WHEN NOT MATCHED THEN INSERT (" + String.join(", ", columns) + ") VALUES (s."
                + String.join(", s.", columns) + ")";
    }
}
