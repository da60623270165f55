package io.varve.cli.run;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.cli.CommandResult;
import io.varve.command.Exit;
import io.varve.embedded.Broker;
import io.varve.embedded.Loopback;
import io.varve.embedded.Wait;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RunCommandTest {
    private static Broker broker;

    @TempDir
    Path folder;

    @BeforeAll
    static void startBroker(@TempDir Path data) {
        broker = Broker.start(data);
        send("idle", "{\"n\": 1}");
    }

    @AfterAll
    static void stopBroker() {
        broker.close();
    }

    @Test
    void eachRunLoadsOnlyWhatIsNewOrRewound() throws IOException {
        send("clicks", "{\"n\": 1}", "{\"n\": 2}", "{\"n\": 3}");

        assertThat(once("clicks").out()).contains("over 3 offsets", "Done.");
        assertThat(once("clicks").out()).contains("Nothing to do");
        assertThat(numbers("clicks")).containsExactly("1", "2", "3");

        assertThat(CommandResult.of("rewind", folder.resolve("lake").toString(), "--to-offset", "2")
                        .exitCode())
                .isEqualTo(Exit.OK);
        assertThat(once("clicks").exitCode()).isEqualTo(Exit.OK);
        assertThat(numbers("clicks")).containsExactly("1", "2", "3", "3");
    }

    @Test
    void statusFailsForATableThatIsBehindWithNoTask() throws IOException {
        send("views", "{\"n\": 1}");
        once("views");
        String[] status = {"status", folder.resolve("lake").toString(), "--bootstrap-servers", broker.bootstrapServers()
        };
        assertThat(CommandResult.of(status).exitCode()).isEqualTo(Exit.OK);

        sendMore("views", "{\"n\": 2}", "{\"n\": 3}");
        CommandResult behind = CommandResult.of(status);

        assertThat(behind.exitCode()).isEqualTo(Exit.FAILED);
        assertThat(behind.out()).containsPattern("views +NO TASK +1 .* 2\\n").contains("no task reads views-0");
    }

    @Test
    void aFailedTaskGivesItsCauseWithNoStackTrace() throws IOException {
        send("broken", "{\"n\": \"soon\"}");

        CommandResult result = once("broken", "partition.by=dt=date(n)");

        assertThat(result.exitCode()).isEqualTo(Exit.FAILED);
        assertThat(result.err())
                .contains("offset 0 of broken-0", "errors.tolerance")
                .doesNotContain("\tat ", "Exception");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    file.format=orc                     | parquet
                    topics=absent                       | The topic absent does not exist
                    topics=                             | topics
                    value.converter=com.example.Missing | com.example.Missing
                    connector.class=FileStreamSink      | runs only io.varve.connector.VarveSinkConnector
                    """)
    void aMistakeInTheConfigIsNamedAndChangesNothing(String setting, String message) throws IOException {
        CommandResult result = once("idle", setting);

        assertThat(result.exitCode()).as(result.err()).isEqualTo(Exit.USAGE);
        assertThat(result.err()).contains(message).doesNotContain("\tat ");
        assertThat(folder.resolve("lake")).doesNotExist();
    }

    @Test
    @Timeout(value = 3, unit = TimeUnit.MINUTES)
    void onceEndsWhateverTheIntervalAndThoughAPatternFitsInternalTopics() throws IOException {
        send("__own", "{\"n\": 1}");
        // This gives __consumer_offsets a record.
        Wait.result(broker.admin()
                .alterConsumerGroupOffsets("other", Map.of(new TopicPartition("idle", 0), new OffsetAndMetadata(1)))
                .all());
        Path config = Path.of(config("all"));
        Files.writeString(config, "topics=\ntopics.regex=__.*\ntable.name=own\ncommit.interval.ms=1h\n", APPEND);

        CommandResult result =
                CommandResult.of("run", config.toString(), "--bootstrap-servers", broker.bootstrapServers(), "--once");

        assertThat(result.out()).as(result.err()).contains("over 1 offset.", "Done.");
        assertThat(numbers("own")).containsExactly("1");
    }

    @ParameterizedTest
    @CsvSource({"*, topics.regex", "absent.*, matches no topic"})
    void aPatternThatGivesNoTopicIsRefused(String pattern, String message) throws IOException {
        CommandResult result = once("idle", "topics=", "topics.regex=" + pattern);

        assertThat(result.exitCode()).as(result.err()).isEqualTo(Exit.USAGE);
        assertThat(result.err()).contains(message);
    }

    @Test
    void anUnreachableStoreIsNamed() throws IOException {
        CommandResult result = once(
                "idle",
                "lake.url=s3://away/lake",
                "s3.endpoint=http://" + closedPort(),
                "s3.region=us-east-1",
                "s3.path.style=true",
                "aws.access.key.id=key",
                "aws.secret.access.key=hidden");

        assertThat(result.exitCode()).isEqualTo(Exit.UNREACHABLE);
        assertThat(result.err()).contains("s3://away/lake", "refused").doesNotContain("hidden", "\tat ");
    }

    @Test
    void unreachableBrokersAreNamed() throws IOException {
        String servers = closedPort();
        Path client = Files.writeString(
                folder.resolve("client.properties"), "default.api.timeout.ms=500\nrequest.timeout.ms=500");

        CommandResult result = CommandResult.of(
                "run", config("idle"), "--bootstrap-servers", servers, "--command-config", client.toString());

        assertThat(result.exitCode()).isEqualTo(Exit.UNREACHABLE);
        assertThat(result.err()).contains("Cannot reach Kafka at " + servers, "--bootstrap-servers");
    }

    private CommandResult once(String topic, String... settings) throws IOException {
        List<String> arguments = new ArrayList<>(
                List.of("run", config(topic), "--bootstrap-servers", broker.bootstrapServers(), "--once"));
        for (String setting : settings) {
            arguments.addAll(List.of("--set", setting));
        }
        return CommandResult.of(arguments.toArray(String[]::new));
    }

    /** The least that will do: the name and the converters are left to the command. */
    private String config(String topic) throws IOException {
        String text = """
                topics=%s
                lake.url=%s
                value.converter.schemas.enable=false
                commit.interval.ms=200
                """.formatted(topic, folder.resolve("lake").toUri());
        return Files.writeString(folder.resolve(topic + ".properties"), text).toString();
    }

    private List<String> numbers(String table) {
        try (DuckDb duckDb = new DuckDb()) {
            return duckDb.lines("SELECT n FROM " + DuckDb.parquet(folder.resolve("lake/" + table)) + " ORDER BY n");
        }
    }

    private static void send(String topic, String... values) {
        broker.createTopic(topic, 1);
        sendMore(topic, values);
    }

    private static void sendMore(String topic, String... values) {
        try (Producer<byte[], byte[]> producer = broker.producer()) {
            for (String value : values) {
                producer.send(new ProducerRecord<>(topic, value.getBytes(StandardCharsets.UTF_8)));
            }
        }
    }

    private static String closedPort() {
        return Loopback.HOST + ":" + Loopback.freePort();
    }
}
