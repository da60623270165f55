package io.varve.benchmarks.upsert;

import java.util.List;
import java.util.stream.Collectors;

/** Flink's Iceberg upsert sink, on an unpartitioned table of format version 2 that Spark has loaded. */
final class FlinkSink implements AutoCloseable {
    static final String TABLE = "flink";
    static final String SQL_NAME = "lake." + TABLE;

    private final Bench bench;
    private final ChangeTopic topic;
    private final Peer flink;
    private List<Long> offsets;
    private int landed;

    /** @param source a table of Varve's, which is up to date */
    FlinkSink(Bench bench, ChangeTopic topic, String source) {
        this.bench = bench;
        this.topic = topic;
        offsets = topic.ends();
        landed = topic.orders().updates();
        bench.spark()
                .ask("CREATE TABLE " + SQL_NAME + " USING iceberg TBLPROPERTIES ('format-version' = '2',"
                        + " 'write.parquet.compression-codec' = 'snappy') AS SELECT " + Orders.COLUMNS + " FROM "
                        + bench.lake().sqlName(source));
        flink = new Peer(
                "flink",
                "FlinkUpserts",
                bench.testbed().directory(),
                "2g",
                List.of(
                        bench.testbed().broker().bootstrapServers(),
                        topic.name(),
                        ChangeTopic.ENVELOPE.toString(),
                        bench.lake().folder().resolve(TABLE).toString(),
                        Long.toString(Sink.INTERVAL.toMillis())));
    }

    /** Runs a job that lands the topic's backlog. The table must then hold a row for each key and each change. */
    Cost landBacklog() {
        long bytes = bench.lake().bytes(TABLE);
        double cpu = flink.cpuSecondsFor(offsets.stream().map(String::valueOf).collect(Collectors.joining(",")));
        Orders orders = topic.orders();
        Cost cost = new Cost(orders.updates() - landed, cpu, bench.lake().bytes(TABLE) - bytes, 0);
        offsets = topic.ends();
        landed = orders.updates();
        Bench.requireEqual(
                TABLE,
                Long.toString((long) orders.keys() + orders.updates()),
                bench.spark().ask("SELECT sum(record_count) FROM " + SQL_NAME + ".data_files"));
        return cost;
    }

    @Override
    public void close() {
        flink.close();
    }
}
