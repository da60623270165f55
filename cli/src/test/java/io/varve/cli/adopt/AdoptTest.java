package io.varve.cli.adopt;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.cli.CommandResult;
import io.varve.cli.Lake;
import io.varve.command.ConfigFile;
import io.varve.command.Exit;
import io.varve.connector.VarveSinkConnector;
import io.varve.connector.config.SinkConfig;
import io.varve.embedded.Broker;
import io.varve.embedded.Wait;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.TableState;
import io.varve.table.offsets.SourcePartition;
import io.varve.testkit.DuckDb;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;

/** Each test has a topic of two partitions with 40 records each, and a connector of the topic's name. */
class AdoptTest {
    private static final int RECORDS = 40;

    private static Broker broker;

    @TempDir
    Path directory;

    @BeforeAll
    static void startBroker(@TempDir Path data) {
        broker = Broker.start(data);
    }

    @AfterAll
    static void stopBroker() {
        broker.close();
    }

    @Test
    void takesOverABucketWithNoGapAndNoDuplicate() throws IOException {
        String topic = topic("orders");
        for (int first = 0; first < 30; first += 10) {
            for (int partition = 0; partition < 2; partition++) {
                putS3(topic, partition, "partition=" + partition, first, ".json", lines(partition, first, 10));
                putS3(topic, partition, "partition=" + partition, first, ".keys.json", "\"k\"\n".repeat(10));
            }
        }
        // The group trails the files: at a file's start in one partition, and inside a file in the other.
        commit(topic, 20, 15);
        Path config = s3Config(topic, "store.kafka.keys", "true", "keys.format.class", "JsonFormat");
        List<String> before = objects(topic);

        CommandResult dryRun = adopt(config);
        assertThat(dryRun.exitCode()).as(dryRun.err()).isZero();
        assertThat(dryRun.out())
                .contains("partition=0/orders+0+0000000020.json", "partition=1/orders+1+0000000010.keys.json")
                .contains("To go back", "Dry run", "move 6 files aside")
                .doesNotContain("orders+0+0000000010", S3Server.SECRET_KEY);
        assertThat(objects(topic)).isEqualTo(before);
        assertThat(committed(topic)).containsExactly(20L, 15L);
        assertThat(SinkConfig.parse(printedConfig(dryRun)).table(topic).layout())
                .isEqualTo(
                        SinkConfig.parse(ConfigFile.read(config)).table(topic).layout());

        assertThat(adopt(config, "--apply").out()).contains("moved 6 files aside");
        assertThat(adopt(config, "--apply").out()).contains("moved 0 files aside");
        assertThat(committed(topic)).containsExactly(20L, 10L);
        assertThat(offsets(config, topic)).containsExactly(20L, 10L);
        assertThat(state(config, topic).properties()).containsKey("adopted.at");

        CommandResult run =
                CommandResult.of("run", switched(config), "--bootstrap-servers", broker.bootstrapServers(), "--once");
        assertThat(run.exitCode()).as(run.err()).isZero();
        Path table = S3Server.shared().download("topics/" + topic, directory.resolve("copy"));
        assertEveryRecordOnce(table);
        assertThat(table.resolve("_varve/adopted/partition=0/orders+0+0000000020.json.aside"))
                .hasContent(lines(0, 20, 10));

        assertThat(adopt(config, "--apply").out()).contains("already writes it");
        assertThat(offsets(config, topic)).containsExactly(40L, 40L);
    }

    @Test
    void resumesAfterTheHdfsSinksFilesWhateverItsGroupSays() throws IOException {
        String topic = topic("clicks");
        Path table = directory.resolve("topics/clicks");
        write(table.resolve("partition=0/clicks+0+0000000000+0000000009.json"), lines(0, 0, 10));
        write(table.resolve("partition=0/clicks+0+0000000010+0000000016.json"), lines(0, 10, 7));
        write(table.resolve("partition=1/clicks+1+0000000000+0000000004.json"), lines(1, 0, 5));
        write(directory.resolve("topics/+tmp/clicks/partition=1/0b5c_tmp.json"), lines(1, 5, 5));
        Path log =
                write(directory.resolve("logs/clicks/1/log"), "BEGIN topics/+tmp/clicks/partition=1/0b5c_tmp.json END");
        Path config = config(topic, Map.of("hdfs.url", "file://" + directory));

        assertThat(adopt(config, "--apply").err()).contains("died while committing", "0b5c_tmp.json");

        Files.writeString(log, "");
        assertThat(adopt(config, "--apply").exitCode()).isZero();
        assertThat(offsets(config, topic)).containsExactly(17L, 5L);

        commit(topic, 30, 2);
        CommandResult run =
                CommandResult.of("run", switched(config), "--bootstrap-servers", broker.bootstrapServers(), "--once");
        assertThat(run.exitCode()).as(run.err()).isZero();
        assertEveryRecordOnce(table);
    }

    @Test
    void changesNothingWhileItCannotBeSure() throws IOException {
        String topic = topic("views");
        putS3(topic, 0, "partition=0", 0, ".json", lines(0, 0, 10));
        Path config = s3Config(topic);
        List<String> before = objects(topic);

        assertRefused(adopt(config, "--apply"), "--group");

        commit(topic, 0, 0);
        try (Consumer<byte[], byte[]> member = member(topic)) {
            while (member.assignment().isEmpty()) {
                member.poll(Duration.ofMillis(20));
            }
            assertRefused(adopt(config, "--apply"), "Stop or delete the old connector");
        }

        Wait.result(broker.admin()
                .deleteRecords(Map.of(new TopicPartition(topic, 0), RecordsToDelete.beforeOffset(5)))
                .all());
        assertRefused(adopt(config, "--apply"), "dropped the records below offset 5");
        assertThat(objects(topic)).isEqualTo(before);
    }

    @Test
    void doesNotClaimToAdoptFilesThatAnSmtHasSentElsewhere() throws IOException {
        String topic = topic("routed");
        commit(topic, 10, 10);

        Path config = s3Config(topic, "transforms", "route", "transforms.route.type", "RegexRouter");

        assertRefused(adopt(config, "--apply"), "an SMT may have renamed it");
        assertThat(objects(topic)).isEmpty();
    }

    @Test
    void explainsAWrongConfig() throws IOException {
        assertThat(List.of(
                        adopt(config("a", Map.of("lake.url", "file:///lake"))),
                        adopt(s3Config("b", "partitioner.class", "com.example.Mine")),
                        adopt(s3Config("c", "name", ""))))
                .allMatch(result -> result.exitCode() == Exit.USAGE)
                .satisfiesExactly(
                        own -> assertThat(own.err()).contains("not the config of a Confluent sink"),
                        custom -> assertThat(custom.err()).contains("partition.by"),
                        nameless -> assertThat(nameless.err()).contains("--group"));
    }

    private static void assertRefused(CommandResult result, String remedy) {
        assertThat(result.exitCode()).isEqualTo(Exit.FAILED);
        assertThat(result.err()).contains("nothing was changed", remedy);
    }

    private static void assertEveryRecordOnce(Path table) {
        try (DuckDb duck = new DuckDb()) {
            String values = duck
                    .lines("FROM glob(" + DuckDb.literal(table + "/**/*.json") + ") WHERE file NOT LIKE '%.keys.json'")
                    .stream()
                    .map(DuckDb::literal)
                    .collect(Collectors.joining(","));
            assertThat(duck.lines("SELECT partition, count(*), count(DISTINCT n) FROM read_json([" + values
                            + "], hive_partitioning = true) WHERE p = partition GROUP BY ALL ORDER BY ALL"))
                    .containsExactly("0|40|40", "1|40|40");
        }
    }

    private static CommandResult adopt(Path config, String... options) {
        List<String> arguments =
                new ArrayList<>(List.of("adopt", config.toString(), "--bootstrap-servers", broker.bootstrapServers()));
        arguments.addAll(List.of(options));
        return CommandResult.of(arguments.toArray(String[]::new));
    }

    private static String topic(String name) {
        broker.createTopic(name, 2);
        try (Producer<byte[], byte[]> producer = broker.producer()) {
            for (int i = 0; i < 2 * RECORDS; i++) {
                byte[] value = lines(i % 2, i / 2, 1).strip().getBytes(UTF_8);
                producer.send(new ProducerRecord<>(name, i % 2, "k".getBytes(UTF_8), value));
            }
        }
        return name;
    }

    private static String lines(int partition, int first, int count) {
        return IntStream.range(first, first + count)
                .mapToObj(n -> "{\"p\":" + partition + ",\"n\":" + n + "}\n")
                .collect(Collectors.joining());
    }

    private static void commit(String topic, long first, long second) {
        Map<TopicPartition, OffsetAndMetadata> offsets = Map.of(
                new TopicPartition(topic, 0), new OffsetAndMetadata(first),
                new TopicPartition(topic, 1), new OffsetAndMetadata(second));
        Wait.result(broker.admin()
                .alterConsumerGroupOffsets("connect-" + topic, offsets)
                .all());
    }

    private static List<Long> committed(String topic) {
        var offsets = Wait.result(
                broker.admin().listConsumerGroupOffsets("connect-" + topic).partitionsToOffsetAndMetadata());
        return IntStream.range(0, 2)
                .mapToObj(p -> offsets.get(new TopicPartition(topic, p)).offset())
                .toList();
    }

    private static Consumer<byte[], byte[]> member(String topic) {
        Map<String, Object> settings = Map.of(
                "bootstrap.servers",
                broker.bootstrapServers(),
                "group.id",
                "connect-" + topic,
                "enable.auto.commit",
                "false");
        Consumer<byte[], byte[]> member =
                new KafkaConsumer<>(settings, new ByteArrayDeserializer(), new ByteArrayDeserializer());
        member.subscribe(List.of(topic));
        return member;
    }

    private static void putS3(String topic, int partition, String folder, int first, String suffix, String content) {
        String key = "topics/%s/%s/%s+%d+%010d%s".formatted(topic, folder, topic, partition, first, suffix);
        S3Server.shared()
                .client()
                .putObject(put -> put.bucket(S3Server.BUCKET).key(key), RequestBody.fromString(content));
    }

    private static List<String> objects(String topic) {
        try (Store table = Stores.open(
                S3Server.shared().url("topics/" + topic), S3Server.shared().settings())) {
            return table.list("").stream().map(Store.Entry::path).sorted().toList();
        }
    }

    private static TableState state(Path file, String topic) {
        SinkConfig config = SinkConfig.parse(ConfigFile.read(file));
        try (Lake lake = new Lake(config.lakeUrl(), config.settings())) {
            return lake.tables().get(topic).state().orElseThrow();
        }
    }

    private static List<Long> offsets(Path config, String topic) {
        TableState state = state(config, topic);
        return IntStream.range(0, 2)
                .mapToObj(p -> state.progress(new SourcePartition("", topic, p)).nextOffset())
                .toList();
    }

    private Path s3Config(String topic, String... more) throws IOException {
        Map<String, String> settings = new HashMap<>(Map.of(
                "s3.bucket.name", S3Server.BUCKET,
                "store.url", S3Server.shared().endpoint().toString(),
                "aws.access.key.id", S3Server.ACCESS_KEY,
                "aws.secret.access.key", S3Server.SECRET_KEY));
        for (int i = 0; i < more.length; i += 2) {
            settings.put(more[i], more[i + 1]);
        }
        return config(topic, settings);
    }

    private Path config(String topic, Map<String, String> settings) throws IOException {
        Map<String, String> config = new HashMap<>(Map.of(
                "name", topic,
                "connector.class", "io.confluent.connect.s3.S3SinkConnector",
                "topics", topic,
                "format.class", "io.confluent.connect.s3.format.json.JsonFormat",
                "flush.size", "10",
                "value.converter", "org.apache.kafka.connect.json.JsonConverter",
                "value.converter.schemas.enable", "false"));
        config.putAll(settings);
        return write(directory.resolve(topic + ".json"), new ObjectMapper().writeValueAsString(config));
    }

    /** The old config with its one line changed. */
    private String switched(Path config) throws IOException {
        String text = Files.readString(config)
                .replace("io.confluent.connect.s3.S3SinkConnector", VarveSinkConnector.class.getName());
        return write(directory.resolve("switched.json"), text).toString();
    }

    private Map<String, String> printedConfig(CommandResult result) throws IOException {
        String json =
                result.out().substring(result.out().indexOf("\n{"), result.out().indexOf("\n}") + 2);
        return ConfigFile.read(write(directory.resolve("printed.json"), json));
    }

    private static Path write(Path file, String content) throws IOException {
        Files.createDirectories(file.getParent());
        return Files.writeString(file, content);
    }
}
