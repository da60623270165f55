package io.varve.cli.tables;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.cli.CommandResult;
import io.varve.connector.RunningTask;
import io.varve.store.Stores;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.io.TempDir;

/** A base for tests of the commands on tables that the real sink wrote. */
abstract class TestLake {
    static final SourcePartition ORDERS = new SourcePartition("", "orders", 0);
    static final long NOON = Instant.parse("2020-03-01T12:00:00Z").toEpochMilli();
    static final String DAY = "dt=2020-03-01";
    static final TableContext HOUR_AGO = new TableContext(
            "test", Clock.offset(Clock.systemUTC(), Duration.ofHours(-1)), new Random(), millis -> {}, Runnable::run);

    private static final Schema ORDER = SchemaBuilder.struct()
            .field("id", Schema.INT64_SCHEMA)
            .field(
                    "price",
                    Decimal.builder(2)
                            .parameter("connect.decimal.precision", "9")
                            .optional()
                            .build())
            .field("tags", SchemaBuilder.array(Schema.STRING_SCHEMA).optional().build())
            .build();

    @TempDir
    Path lake;

    static List<SinkRecord> records(String topic, int partition, long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(offset -> new SinkRecord(
                        topic,
                        partition,
                        null,
                        null,
                        ORDER,
                        new Struct(ORDER).put("id", offset),
                        offset,
                        NOON + offset,
                        TimestampType.CREATE_TIME))
                .toList();
    }

    Map<String, String> config(String... settings) {
        Map<String, String> config = RunningTask.config(lake, settings);
        config.put("commit.interval.ms", "3600000");
        return config;
    }

    /** One commit of partition 0 of {@code orders}. */
    void load(long from, long to, String... settings) {
        load(records("orders", 0, from, to), settings);
    }

    void load(List<SinkRecord> records, String... settings) {
        assertThat(RunningTask.write(config(settings), records)).isEmpty();
    }

    Path orders() {
        return lake.resolve("orders");
    }

    Table table() {
        return Tables.find(TableLocation.of(Stores.open(orders().toString(), Map.of())), Map.of(), HOUR_AGO)
                .orElseThrow();
    }

    /** Oldest first. */
    List<String> files() {
        return PendingCommits.of(table()).preview("").files().stream()
                .map(DataFile::path)
                .sorted()
                .toList();
    }

    /** Runs a command on {@code orders}. */
    CommandResult varve(String command, String... options) {
        return varve(orders(), command, options);
    }

    static CommandResult varve(Path url, String command, String... options) {
        String[] arguments = new String[options.length + 2];
        arguments[0] = command;
        arguments[1] = url.toString();
        System.arraycopy(options, 0, arguments, 2, options.length);
        return CommandResult.of(arguments);
    }

    JsonNode status() throws IOException {
        return new ObjectMapper().readTree(succeeds(varve("status", "--json"))).at("/tables/0");
    }

    static String succeeds(CommandResult result) {
        assertThat(result.exitCode()).as(result.out() + result.err()).isZero();
        return result.out();
    }

    static String fails(int exitCode, CommandResult result) {
        assertThat(result.exitCode()).as(result.out() + result.err()).isEqualTo(exitCode);
        assertThat(result.err()).doesNotContain("\tat ");
        return result.out() + result.err();
    }

    /** Commits offsets 10 and 11 of a JSON table an hour ago, as a task that then died would have. */
    StagedFile leavePending() throws IOException {
        Table table = table();
        try (Staging staging = table.stage(
                Partitioning.of(table.state().orElseThrow().layout()).partition(DAY, null),
                FileNames.next(HOUR_AGO) + ".json")) {
            staging.out().write("{\"id\":10}\n{\"id\":11}\n".getBytes(UTF_8));
            StagedFile file = staging.finish(2, List.of());
            OffsetRange range = new OffsetRange(10, 10, 12, NOON + 11, NOON + 11, NOON + 11);
            assertThat(table.commit(CommitRequest.append("sink", Map.of(ORDERS, range), List.of(file)))
                            .attempt())
                    .isInstanceOf(Commit.Landed.class);
            return file;
        }
    }
}
