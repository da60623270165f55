package io.varve.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.embedded.Broker;
import io.varve.embedded.Wait;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReplayTest {
    private static Broker broker;
    private static EmbeddedRegistry registry;

    @TempDir
    Path dir;

    private final String topic = "replay-" + UUID.randomUUID();

    @BeforeAll
    static void start(@TempDir Path kafka) {
        broker = Broker.start(kafka);
        registry = EmbeddedRegistry.start();
    }

    @AfterAll
    static void stop() {
        registry.close();
        broker.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "avro", "delta", "iceberg"})
    void sendsKeysHeadersAndValuesInEachKeysOrder(String kind) throws IOException {
        TestTable orders = TestTable.create(dir, kind, "zip").append(Orders.WHOLE_RECORD, 0, 60, 15);
        orders.run("compact", "--sort-by", "id DESC").succeeded();

        List<ConsumerRecord<byte[], byte[]>> records = replay(orders, 60);

        Map<String, List<Long>> byKey = new HashMap<>();
        for (ConsumerRecord<byte[], byte[]> record : records) {
            GenericRecord value = (GenericRecord) decode(record.value());
            long id = (Long) value.get("id");
            GenericRecord original = Orders.order(Orders.WHOLE_RECORD, id);
            assertThat(value.getSchema().getFields())
                    .hasSize(8)
                    .allSatisfy(field -> assertThat(GenericData.get().toString(value.get(field.name())))
                            .isEqualTo(GenericData.get().toString(original.get(field.name()))));
            assertThat(record.timestamp()).isEqualTo(original.get("__kafka_timestamp"));
            assertThat(record.headers().lastHeader("trace").value())
                    .asString(UTF_8)
                    .isEqualTo("t" + id);
            byKey.computeIfAbsent(new String(record.key(), UTF_8), key -> new ArrayList<>())
                    .add(id);
        }
        assertThat(byKey)
                .containsOnlyKeys("k0", "k1", "k2", "k3")
                .allSatisfy(
                        (key, ids) -> assertThat(ids).hasSize(15).isSorted().allMatch(id -> key.equals("k" + id % 4)));
    }

    @Test
    void makesAKeyFromTheKeysColumnsAndOrdersByFilesWhenThereAreNoOffsets() throws IOException {
        TestTable orders = TestTable.create(dir, "parquet", "").append(Orders.NO_METADATA, 0, 12, 3);
        orders.run("erase", "--where", "id = 1").succeeded();

        List<Object> ids = new ArrayList<>();
        for (ConsumerRecord<byte[], byte[]> record : replay(orders, 11)) {
            if (decode(record.key()).toString().equals("{\"customer\": 2}")) {
                ids.add(((GenericRecord) decode(record.value())).get("id"));
            }
        }

        assertThat(ids).containsExactly(2L, 6L, 10L);
        assertThat(run(orders, "--from", "2026-12-25").failedWith(2)).contains("no column __kafka_timestamp");
    }

    @Test
    void picksByDirectoryTimeAndCondition() throws IOException {
        TestTable orders = TestTable.orders(dir, "parquet");

        List<Object> ids = new ArrayList<>();
        for (ConsumerRecord<byte[], byte[]> record : replay(
                orders,
                3,
                "--directories=zip = '01234'",
                "--from=2026-12-25 00:09",
                "--to=2026-12-25T01:21+01:00",
                "--where=id <> 15")) {
            ids.add(((GenericRecord) decode(record.value())).get("id"));
        }

        assertThat(ids).containsExactlyInAnyOrder(9L, 12L, 18L);
    }

    @Test
    void sendsTombstonesAvroKeysAndNewTimestampsOnRequest() throws IOException {
        TestTable orders = TestTable.create(dir, "parquet", "").append(Orders.WHOLE_RECORD, 9, 10, 1);
        long start = System.currentTimeMillis();

        ConsumerRecord<byte[], byte[]> record = replay(orders, 1, "--tombstones", "--avro-keys", "--new-timestamps")
                .get(0);

        assertThat(record.value()).isNull();
        assertThat(decode(record.key())).hasToString("k1");
        assertThat(record.timestamp()).isBetween(start, System.currentTimeMillis());
    }

    @Test
    void saysWhyItCannotSend() {
        TestTable orders = TestTable.orders(dir, "parquet");

        assertThat(run(orders).failedWith(2)).contains("There is no topic " + topic);
        broker.createTopic(topic, 1);
        assertThat(run(orders, "--set=producer.max.request.size=20").failedWith(3))
                .contains("Cannot send", "max.request.size");
        assertThat(run(orders, "--set=producer.acks=some").failedWith(2)).contains("acks");
        registry.failWith(403);
        try {
            assertThat(run(orders).failedWith(3)).contains("403");
        } finally {
            registry.recover();
        }
    }

    private Run run(TestTable table, String... options) {
        Stream<String> where = Stream.of(
                "--topic",
                topic,
                "--bootstrap-servers",
                broker.bootstrapServers(),
                "--schema-registry-url",
                registry.url());
        return table.run("replay", Stream.concat(where, Stream.of(options)).toArray(String[]::new));
    }

    private List<ConsumerRecord<byte[], byte[]>> replay(TestTable table, int count, String... options) {
        // The rows' dates are fixed, so the topic must take and keep records of any time.
        broker.createTopic(
                topic,
                3,
                Map.of("retention.ms", "-1", "message.timestamp.after.max.ms", Long.toString(Long.MAX_VALUE)));
        assertThat(run(table, options).succeeded()).contains("sent " + count + " record");
        List<TopicPartition> partitions = IntStream.range(0, 3)
                .mapToObj(i -> new TopicPartition(topic, i))
                .toList();
        List<ConsumerRecord<byte[], byte[]>> records = new ArrayList<>();
        try (KafkaConsumer<byte[], byte[]> consumer = new KafkaConsumer<>(
                Map.of("bootstrap.servers", broker.bootstrapServers(), "fetch.max.wait.ms", "10"),
                new ByteArrayDeserializer(),
                new ByteArrayDeserializer())) {
            consumer.assign(partitions);
            consumer.seekToBeginning(partitions);
            assertThat(consumer.endOffsets(partitions).values().stream()
                            .mapToLong(Long::longValue)
                            .sum())
                    .isEqualTo(count);
            Wait.until("the records", () -> {
                consumer.poll(Duration.ofMillis(200)).forEach(records::add);
                return records.size() == count;
            });
        }
        return records;
    }

    /** With Apache Avro alone, and the schema that the registry serves. */
    private static Object decode(byte[] message) throws IOException {
        assertThat(message[0]).isZero();
        URI address = URI.create(
                registry.url() + "/schemas/ids/" + ByteBuffer.wrap(message).getInt(1));
        try (InputStream in = address.toURL().openStream()) {
            Schema schema = new Schema.Parser()
                    .parse(new ObjectMapper().readTree(in).get("schema").asText());
            BinaryDecoder decoder = DecoderFactory.get().binaryDecoder(message, 5, message.length - 5, null);
            Object value = new GenericDatumReader<>(schema).read(null, decoder);
            assertThat(decoder.isEnd()).isTrue();
            return value;
        }
    }
}
