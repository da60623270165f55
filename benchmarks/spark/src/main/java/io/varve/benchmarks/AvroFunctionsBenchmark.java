package io.varve.benchmarks;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.spark.avro.AvroFunctions;
import io.varve.spark.avro.SchemaFunctions;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.avro.functions;

/**
 * Varve's Avro column functions against Spark's own, on cached click events of ten columns. It prints the tasks' CPU
 * time for each row, the scan included, over interleaved rounds. The one argument is the number of rows.
 */
public final class AvroFunctionsBenchmark {
    private static final int WARM_UP_ROUNDS = 2;
    private static final int ROUNDS = 5;
    static final String EVENT = """
            struct(id, id % 99991 AS user_id, timestamp_millis(1790000000000 + id) AS at,
              elt(int(id % 3) + 1, 'view', 'click', 'buy') AS kind, concat('/products/', id % 5000) AS path,
              elt(int(id % 2) + 1, 'DE', 'US') AS country, concat('s', hex(id * 2654435761)) AS session,
              if(id % 4 = 0, NULL, int(id % 900)) AS millis, if(id % 5 = 0, id / 7d, NULL) AS price,
              array('web', concat('t', id % 9)) AS tags)""";

    private AvroFunctionsBenchmark() {}

    public static void main(String[] arguments) throws TimeoutException {
        int rows = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 1_000_000;
        SparkSession spark = Sessions.local("local[1]").getOrCreate();
        try (EmbeddedRegistry registry = EmbeddedRegistry.start()) {
            measure(
                    spark,
                    queries(spark, rows, Map.of("schema.registry.url", registry.url(), "topic", "events")),
                    rows);
        } finally {
            spark.stop();
        }
    }

    private static Map<String, Dataset<Row>> queries(SparkSession spark, int rows, Map<String, String> options) {
        Dataset<Row> events = spark.range(rows).select(expr(EVENT).as("event")).localCheckpoint();
        Dataset<Row> framed = events.select(
                        AvroFunctions.toAvro(col("event"), options).as("value"))
                .localCheckpoint();
        String schema = SchemaFunctions.fetch(options);
        Dataset<Row> bare = events.select(
                        functions.to_avro(col("event"), schema).as("value"))
                .localCheckpoint();
        Column ours = AvroFunctions.fromAvro(col("value"), options);
        Column theirs = functions.from_avro(col("value"), schema);
        requireSame(framed.select(expr("substr(value, 6)")), bare);
        requireSame(framed.select(ours), bare.select(theirs));

        Map<String, Dataset<Row>> queries = new LinkedHashMap<>();
        queries.put("Spark from_avro", bare.select(theirs));
        queries.put("Varve fromAvro", framed.select(ours));
        queries.put("Spark to_avro", events.select(functions.to_avro(col("event"), schema)));
        queries.put("Varve toAvro", events.select(AvroFunctions.toAvro(col("event"), options)));
        return queries;
    }

    private static void requireSame(Dataset<Row> ours, Dataset<Row> theirs) {
        String checksum = "bit_xor(xxhash64(*))";
        if (!ours.selectExpr(checksum).head().equals(theirs.selectExpr(checksum).head())) {
            throw new IllegalStateException("Varve's results differ from Spark's");
        }
    }

    private static void measure(SparkSession spark, Map<String, Dataset<Row>> queries, int rows)
            throws TimeoutException {
        AtomicLong cpuNanos = new AtomicLong();
        spark.sparkContext().listenerBus().waitUntilEmpty();
        spark.sparkContext().addSparkListener(new SparkListener() {
            @Override
            public void onTaskEnd(SparkListenerTaskEnd task) {
                cpuNanos.addAndGet(task.taskMetrics().executorCpuTime());
            }
        });
        Map<String, List<Long>> times = new LinkedHashMap<>();
        for (int round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
            for (Map.Entry<String, Dataset<Row>> query : queries.entrySet()) {
                query.getValue().write().format("noop").mode("overwrite").save();
                spark.sparkContext().listenerBus().waitUntilEmpty();
                times.computeIfAbsent(query.getKey(), name -> new ArrayList<>()).add(cpuNanos.getAndSet(0) / rows);
            }
        }
        times.forEach((name, all) -> {
            List<Long> sorted = all.stream().skip(WARM_UP_ROUNDS).sorted().toList();
            System.out.printf(
                    "%-16s %5d ns a row (%d to %d)%n",
                    name, sorted.get(ROUNDS / 2), sorted.get(0), sorted.get(ROUNDS - 1));
        });
    }
}
