package io.varve.cli.tables;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.command.Exit;
import io.varve.connector.VarveSinkConnector;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.formats.RowWriter;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.RemovedFiles;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class VerifyCommandTest extends TestLake {
    @Test
    void findsAKeyThatAnUpsertTableHasTwice(@TempDir Path buffers) throws IOException {
        String[] settings = {
            "table.format", "delta", "write.mode", "upsert", "upsert.key", "id", "buffer.dir", buffers.toString()
        };
        load(0, 5, settings);
        load(
                records("orders", 0, 4, 5).stream()
                        .map(old -> new SinkRecord("orders", 0, null, null, old.valueSchema(), old.value(), 5))
                        .toList(),
                settings);
        succeeds(varve("verify"));

        DataFile file = table().snapshot("").dataFiles().stream()
                .filter(live -> live.rows() == 1)
                .findAny()
                .orElseThrow();
        String path = file.directory() + "/inserted.parquet";
        Files.copy(orders().resolve(file.path()), orders().resolve(path));
        var copy = new StagedFile(path, 1, file.bytes(), file.partition(), List.of(), "", 0);
        table().commit(CommitRequest.append("", Map.of(), List.of(copy))).attempt();

        assertThat(fails(Exit.FAILED, varve("verify"))).contains("The key [id] is not unique", path);
    }

    @ParameterizedTest
    @CsvSource({"directory,parquet,zstd", "directory,avro,snappy", "directory,json,gzip", "delta,parquet,snappy"})
    void namesAFileThatIsDamagedCutShortOrMissing(String table, String format, String codec) throws IOException {
        String[] settings = {"table.format", table, "file.format", format, "file.compression", codec};
        load(0, 500, settings);
        load(500, 510, settings);
        assertThat(succeeds(varve(lake, "verify")))
                .contains("OK. Checked 2 files and 510 rows")
                .doesNotContain("note");

        String path = files().get(0);
        Path file = orders().resolve(path);
        byte[] bytes = Files.readAllBytes(file);
        bytes[format.equals("parquet") ? 100 : bytes.length - 100] ^= 1;
        Files.write(file, bytes);
        assertThat(fails(Exit.FAILED, varve("verify"))).contains(path + " cannot be read");
        succeeds(varve("verify", "--quick"));

        Files.write(file, Arrays.copyOf(bytes, 50));
        assertThat(fails(Exit.FAILED, varve("verify", "--quick"))).contains(path + " has 50 bytes");

        Files.delete(file);
        assertThat(fails(Exit.FAILED, varve("verify")))
                .contains(path + " is missing")
                .doesNotContain(files().get(files().size() - 1));
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "avro", "json"})
    void namesTheRangeAndBothFilesOfACopy(String format) throws IOException {
        load(0, 10, "file.format", format);
        load(10, 20, "file.format", format);
        String original = files().get(1);
        Files.copy(orders().resolve(original), orders().resolve(DAY + "/copy." + format));

        assertThat(fails(Exit.FAILED, varve("verify")))
                .contains(
                        "partition 0 offsets 10 to 19 are in the table twice",
                        original + ", " + DAY + "/copy." + format)
                .doesNotContain(files().get(0));
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void findsARecordTwiceInsideACompactedFile(String format) throws IOException {
        load(0, 10, "table.format", format, "metadata.columns", "topic,partition,offset");
        load(10, 20, "table.format", format, "metadata.columns", "topic,partition,offset");
        List<String> inputs = files();
        String output = compact(List.of(inputs.get(0), inputs.get(1), inputs.get(0)));

        assertThat(fails(Exit.FAILED, varve("verify")))
                .contains("orders-0 offsets 0 to 9 are in the table twice", output);
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void explainsARewindAlsoAfterCompactionButNoThirdCopy(String format) throws IOException {
        load(0, 10, "table.format", format);
        succeeds(varve("rewind", "--to-offset", "6"));
        load(6, 12, "table.format", format);
        assertThat(succeeds(varve("verify", "--quick"))).contains("orders-0 offsets 6 to 9 again, after a rewind");

        String output = compact(files());
        assertThat(succeeds(varve("verify")))
                .contains("1 file and 16 rows", "offsets 6 to 9 were loaded again after a rewind");

        compact(List.of(output, output));
        assertThat(fails(Exit.FAILED, varve("verify"))).contains("offsets 0 to 11 are in the table twice");
    }

    @Test
    void anInputThatIsBackAfterACompactionIsMovedOut(@TempDir Path backup) throws IOException {
        load(0, 10);
        load(10, 20);
        Path input = orders().resolve(files().get(0));
        byte[] bytes = Files.readAllBytes(input);
        compact(files());
        Files.write(input, bytes);
        assertThat(fails(Exit.FAILED, varve("verify"))).contains("but is back. Move it out of the table");

        Files.move(input, backup.resolve("input"));

        assertThat(succeeds(varve("verify"))).contains("1 file and 20 rows");
    }

    @Test
    void explainsConnectsOffsetApi() {
        load(0, 10);
        new VarveSinkConnector().alterOffsets(config(), Map.of(new TopicPartition("orders", 0), 8L));
        load(8, 10);
        assertThat(succeeds(varve("verify"))).contains("offsets 8 to 9 were loaded again");

        new VarveSinkConnector().alterOffsets(config(), Map.of());
        load(0, 10);
        assertThat(succeeds(varve("verify"))).contains("22 rows", "offsets 0 to 9 were loaded again");
    }

    @Test
    void equalOffsetsOfTwoTopicsAreTwoRecords() throws IOException {
        load(0, 10, "table.name", "orders");
        load(records("returns", 0, 0, 5), "table.name", "orders");
        assertThat(succeeds(varve("verify"))).contains("15 rows", "several topics");

        Files.copy(orders().resolve(files().get(0)), orders().resolve(DAY + "/copy.parquet"));
        assertThat(fails(Exit.FAILED, varve("verify"))).contains("offsets 0 to 9 are in the table twice");
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "avro", "json"})
    void siblingsAndAdoptedFilesAreReadInTheirOwnFormats(String siblingFormat) throws IOException {
        List<SinkRecord> keyed = records("orders", 0, 0, 10).stream()
                .map(record -> record.newRecord(
                        "orders", 0, record.valueSchema(), record.value(), record.valueSchema(), record.value(), NOON))
                .toList();
        load(keyed, "file.keys.format", siblingFormat);
        assertThat(files()).hasSize(2);
        assertThat(status().get("rows").asLong()).isEqualTo(10);
        Files.writeString(orders().resolve(DAY + "/api.keys.v1+0+0000000000.json"), "{\"id\":-1}\n");

        assertThat(succeeds(varve("verify"))).contains("3 files and 11 rows");
    }

    @Test
    void saysWhenRowsCannotBeTraced() {
        load(0, 10, "metadata.columns", "");

        assertThat(succeeds(varve("verify"))).contains("no Kafka partition and offset for 10 rows");
    }

    /** Replaces all files by one that holds the rows of {@code sources}, in which a faulty job may name a file twice. */
    private String compact(List<String> sources) throws IOException {
        Table table = table();
        TableState state = table.state().orElseThrow();
        List<String> inputs = files();
        FileOptions options = FileOptions.of(FileFormat.PARQUET);
        FileDecoder decoder = FileDecoder.of(options, state.schema());
        try (Staging staging = table.stage(
                Partitioning.of(table.state().orElseThrow().layout()).partition(DAY, null),
                FileNames.after(inputs, HOUR_AGO) + ".parquet")) {
            RowWriter writer = FileEncoder.of(options, state.schema()).open(staging.out());
            long count = 0;
            for (String source : sources) {
                try (SeekableByteChannel channel = table.store().open(source);
                        RowReader rows = decoder.open(channel, source)) {
                    for (; rows.next(); count++) {
                        writer.write(rows.schema(), rows.bytes(), rows.offset(), rows.length());
                    }
                }
            }
            writer.finish();
            StagedFile output = staging.finish(count, List.of());
            assertThat(table.commit(CommitRequest.compact(new RemovedFiles(state.version(), inputs), List.of(output)))
                            .attempt())
                    .isInstanceOf(Commit.Landed.class);
            PendingCommits.of(table).publish(pending -> true);
            return output.path();
        }
    }
}
