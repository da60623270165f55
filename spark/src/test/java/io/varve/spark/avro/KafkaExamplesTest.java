package io.varve.spark.avro;

import static io.varve.spark.avro.AvroFunctions.fromAvro;
import static io.varve.spark.avro.AvroFunctions.toAvro;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.struct;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Broker;
import io.varve.registry.SchemaId;
import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.spark.LocalSpark;
import io.varve.testkit.DuckDb;
import io.varve.testkit.RandomAvro;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** The examples of docs/reference/spark-library.md, on a real broker. */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class KafkaExamplesTest {
    private static final Schema FIRST = SchemaBuilder.record("shop.Order")
            .fields()
            .requiredLong("id")
            .requiredDouble("total")
            .endRecord();
    private static final Schema SECOND = SchemaBuilder.record("shop.Order")
            .fields()
            .requiredLong("id")
            .requiredDouble("total")
            .optionalString("note")
            .endRecord();

    @TempDir
    static Path directory;

    private static Broker broker;
    private static EmbeddedRegistry registry;

    private final SparkSession spark = LocalSpark.session();

    @BeforeAll
    static void start() {
        registry = EmbeddedRegistry.start();
        broker = Broker.start(directory.resolve("kafka"));
    }

    @AfterAll
    static void stop() {
        broker.close();
        registry.close();
    }

    @Test
    void kafkaAvroToAFilteredParquetStream() throws Exception {
        broker.createTopic("orders", 1);
        send(FIRST, 1, 50);
        send(FIRST, 2, 150);
        streamLargeOrders();
        send(SECOND, 3, 250);
        streamLargeOrders();

        try (DuckDb duckDb = new DuckDb()) {
            String files = DuckDb.literal(directory + "/large-orders/*.parquet");
            assertThat(duckDb.lines("SELECT concat(id, ' ', total, ' ', note IS NULL) FROM read_parquet(" + files
                            + ", union_by_name = true) ORDER BY id"))
                    .containsExactly("2 150.0 true", "3 250.0 true");
        }
    }

    private void streamLargeOrders() throws Exception {
        spark.readStream()
                .format("kafka")
                .option("kafka.bootstrap.servers", broker.bootstrapServers())
                .option("subscribe", "orders")
                .option("startingOffsets", "earliest")
                .load()
                .select(fromAvro(col("value"), Map.of("schema.registry.url", registry.url(), "topic", "orders"))
                        .as("o"))
                .select("o.*")
                .where("total > 100")
                .writeStream()
                .option("checkpointLocation", directory + "/checkpoint")
                .trigger(Trigger.AvailableNow())
                .start(directory + "/large-orders")
                .awaitTermination();
    }

    @Test
    void aDataFrameToKafkaAsAvro() {
        broker.createTopic("totals", 1);
        Dataset<Row> totals = spark.range(1, 2).selectExpr("id AS customer", "id * 2.5d AS total");

        totals.select(
                        toAvro(
                                        col("customer"),
                                        Map.of(
                                                "schema.registry.url",
                                                registry.url(),
                                                "topic",
                                                "totals",
                                                "is.key",
                                                "true"))
                                .as("key"),
                        toAvro(
                                        struct("customer", "total"),
                                        Map.of(
                                                "schema.registry.url",
                                                registry.url(),
                                                "topic",
                                                "totals",
                                                "record.name",
                                                "shop.Total"))
                                .as("value"))
                .write()
                .format("kafka")
                .option("kafka.bootstrap.servers", broker.bootstrapServers())
                .option("topic", "totals")
                .save();

        List<Row> records = spark.read()
                .format("kafka")
                .option("kafka.bootstrap.servers", broker.bootstrapServers())
                .option("subscribe", "totals")
                .load()
                .collectAsList();
        assertThat(records).hasSize(1);
        assertThat(read(records.get(0).getAs("key"))).isEqualTo(1L);
        assertThat(read(records.get(0).getAs("value"))).hasToString("{\"customer\": 1, \"total\": 2.5}");
    }

    private static void send(Schema schema, long id, double total) {
        Object order = new GenericRecordBuilder(schema)
                .set("id", id)
                .set("total", total)
                .build();
        try (var producer = broker.producer()) {
            producer.send(new ProducerRecord<>(
                    "orders", RandomAvro.write(registry.register("orders-value", schema), schema, order, false)));
        }
    }

    private static Object read(byte[] record) {
        String schema = SchemaFunctions.fetch(Map.of(
                "schema.registry.url",
                registry.url(),
                "schema.id",
                SchemaId.read(record).toString()));
        return RandomAvro.read(new Schema.Parser().parse(schema), record, 5, record.length - 5);
    }
}
