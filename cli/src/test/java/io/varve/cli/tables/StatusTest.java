package io.varve.cli.tables;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.cli.CommandResult;
import io.varve.command.Exit;
import io.varve.connector.RunningTask;
import io.varve.table.offsets.Pause;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class StatusTest extends TestLake {
    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta", "iceberg"})
    void showsATableAtAGlance(String format) throws IOException {
        List<SinkRecord> records = new ArrayList<>(records("orders", 0, 0, 1500));
        records.addAll(records("orders", 1, 0, 3));
        load(records, "table.format", format, "watermark.delay.ms", "1000");

        assertThat(succeeds(varve("status")))
                .containsPattern("Format +" + format + ", parquet")
                .containsPattern("Rows +1,503")
                .containsPattern("Files +1 in 1 directory")
                .containsPattern("under 64 KiB +1 +#{30}")
                .containsPattern("orders-0 +1500 +2020-03-01T12:00:01.499Z +sink")
                .containsPattern("Watermark +2020-03-01T11:59:59.002Z .*held back by orders-1")
                .containsPattern("id +long not null")
                .containsPattern("price +decimal\\(9,2\\)")
                .containsPattern("tags +array<string>")
                .containsPattern("Pending +nothing");

        JsonNode json = status();
        assertThat(json.get("rows").asLong()).isEqualTo(1503);
        assertThat(json.get("bytes").asLong()).isEqualTo(Files.size(orders().resolve(files().get(0))));
        assertThat(json.at("/offsets/1/nextOffset").asLong()).isEqualTo(3);
        assertThat(json.at("/watermark/heldBy/partition").asInt()).isEqualTo(1);
        assertThat(json.at("/fileSizes/0/files").asInt()).isEqualTo(1);
        assertThat(json.at("/schema/0/name").asText()).isEqualTo("id");
        assertThat(json.get("stuck").asBoolean()).isFalse();
    }

    @Test
    void takesSettingsAsTheSinkDoesAndNamesAMistypedKey() {
        load(0, 3);

        var result = varve("status", "--set", "s3.part.bytes=16MiB", "--set", "s3.endpont=http://127.0.0.1:1");

        assertThat(result.exitCode()).isZero();
        assertThat(result.err()).contains("Did you mean s3.endpoint?");
    }

    @Test
    void namesAPartitionThatHasHadNoRecord() {
        load(records("orders", 1, 0, 3), "watermark.delay.ms", "0");

        assertThat(succeeds(varve("status"))).contains("held back by orders-0, which has had no record");
    }

    @Test
    void flagsAStuckCommitAndLeavesItAlone() throws IOException {
        load(0, 10, "file.format", "json");
        leavePending();

        assertThat(succeeds(varve("status"))).containsPattern("STUCK .*Run `varve repair`");
        assertThat(status().get("stuck").asBoolean()).isTrue();
        assertThat(fails(Exit.FAILED, varve(lake, "status")))
                .containsPattern("orders +STUCK +12 .* 2\\n")
                .contains("Run `varve repair`", "Healthy: 0 of 1");
    }

    @Test
    void aPausedTableFailsTheCommandAndSaysWhyUntilItsRecordIsWritten() throws IOException {
        load(0, 10);
        var bad =
                new SinkRecord("orders", 0, null, null, null, Map.of("id", "ten"), 10, NOON, TimestampType.CREATE_TIME);
        try (RunningTask task = new RunningTask(config("on.table.error", "pause"))) {
            task.putOnce(List.of(bad));
            task.pollUntil(() -> !Pause.in(table().state().orElseThrow()).isEmpty());
        }

        assertThat(fails(Exit.FAILED, varve(lake, "status")))
                .containsPattern("orders +PAUSED +10 ")
                .containsPattern("PAUSED. Since .* at orders-0: .*id")
                .contains("Healthy: 0 of 1");
        assertThat(fails(Exit.FAILED, varve("status"))).contains("PAUSED");
        assertThat(new ObjectMapper()
                        .readTree(varve("status", "--json").out())
                        .at("/tables/0/healthy")
                        .asBoolean(true))
                .isFalse();

        load(10, 11, "on.table.error", "pause");
        assertThat(succeeds(varve(lake, "status"))).containsPattern("orders +healthy +11 ");
    }

    @Test
    void anUpsertTableHasNoSmallFilesToCompactAndNoRowsThatNeedOffsets() throws IOException {
        load(0, 1, "table.format", "delta", "write.mode", "upsert", "upsert.key", "id");
        load(1, 2, "table.format", "delta", "write.mode", "upsert", "upsert.key", "id");

        assertThat(status().get("files").asLong()).isEqualTo(2);
        assertThat(status().get("smallFiles").asLong(-1)).isZero();
        assertThat(succeeds(varve("verify")))
                .contains("OK. Checked 2 files and 2 rows")
                .doesNotContain("note");
    }

    @Test
    void oneDamagedTableDoesNotHideTheRestOfALake() throws IOException {
        load(0, 10);
        load(records("users", 0, 0, 4), "table.format", "delta");
        assertThat(succeeds(varve(lake, "status")))
                .containsPattern("orders +healthy +10 +\\d+ s ago +0")
                .containsPattern("users +healthy +4 ")
                .doesNotContain("Next offset");

        try (Stream<Path> entries = Files.list(orders().resolve("_varve/log"))) {
            Files.writeString(entries.sorted().findFirst().orElseThrow(), "{");
        }
        assertThat(fails(Exit.FAILED, varve(lake, "status"))).contains("UNREADABLE", "Healthy: 1 of 2");
        CommandResult result = varve(lake, "status", "--json");

        assertThat(fails(Exit.FAILED, result)).contains(".commit is damaged");
        assertThat(new ObjectMapper()
                        .readTree(result.out())
                        .at("/tables/0/name")
                        .asText())
                .isEqualTo("users");
    }

    @ParameterizedTest
    @ValueSource(strings = {"status", "verify", "repair"})
    void aDirectoryWithNoTableIsAMistake(String command) {
        assertThat(fails(Exit.USAGE, varve(lake, command))).contains("There is no Varve table in or below");
        assertThat(succeeds(CommandResult.of(command, "--help"))).contains("varve " + command, "--set");
    }

    @Test
    void showsIcebergsTransformsAsTheyAreWritten() throws IOException {
        load(0, 1, "table.format", "iceberg", "partition.by", "hour($timestamp), bucket(4, id)");

        assertThat(succeeds(varve("status"))).contains("  hour($timestamp), bucket(4, id) (UTC)");
        assertThat(status().get("partitionBy").asText()).isEqualTo("hour($timestamp), bucket(4, id)");
    }
}
