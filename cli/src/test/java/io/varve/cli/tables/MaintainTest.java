package io.varve.cli.tables;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.command.Exit;
import io.varve.table.Capability;
import io.varve.table.Update;
import io.varve.table.retention.RetentionPolicy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MaintainTest extends TestLake {
    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta", "iceberg"})
    void appliesTheStoredRetentionAndVerifyFindsNothingMissing(String format) throws IOException {
        load(0, 10, "table.format", format);
        Path file = orders().resolve(files().get(0));
        assertThat(succeeds(varve("maintain"))).contains("Checked 1 table: nothing to do.");
        store(RetentionPolicy.RETENTION, "30d");
        assertThat(succeeds(varve("maintain"))).contains("Kept 1 file", "retention.grace.ms");
        store(RetentionPolicy.GRACE, "0");
        long version = status().get("version").asLong();

        assertThat(succeeds(varve("maintain", "--dry-run"))).contains("Would remove 1 file");
        assertThat(status().get("version").asLong()).isEqualTo(version);
        assertThat(succeeds(varve("maintain"))).contains("Removed 1 file", "older than retention.ms");

        assertThat(files()).isEmpty();
        assertThat(Files.exists(file)).isEqualTo(table().format().supports(Capability.SNAPSHOTS));
        assertThat(status().get("rows").asLong()).isZero();
        assertThat(succeeds(varve("verify"))).contains("OK");
        assertThat(succeeds(varve("status"))).containsPattern("Retention +30 days");
    }

    @Test
    void oneTablesFailureDoesNotStopTheRest() throws IOException {
        load(0, 10);
        load(records("audit", 0, 0, 4));
        store(RetentionPolicy.RETENTION, "1d");
        store(RetentionPolicy.GRACE, "0");
        try (Stream<Path> entries = Files.list(lake.resolve("audit/_varve/log"))) {
            Files.writeString(entries.sorted().findFirst().orElseThrow(), "{");
        }

        assertThat(fails(Exit.FAILED, varve(lake, "maintain")))
                .contains("audit: not finished", "is damaged", "Checked 2 tables: removed 1 file", "1 table failed");
        assertThat(files()).isEmpty();
    }

    @Test
    void sparkIsStartedOnlyForTheTablesThatHaveSmallFiles(@TempDir Path scratch) throws IOException {
        load(0, 10);
        load(records("audit", 0, 0, 4));
        Path called = scratch.resolve("called");
        Path script = Files.writeString(scratch.resolve("varve"), "echo \"$@\" > '" + called + "'");
        System.setProperty("varve.script", script.toString());
        try {
            succeeds(varve(lake, "maintain"));
            load(10, 20);
            assertThat(succeeds(varve(lake, "maintain", "--dry-run"))).contains("Would compact 2 small files");
            assertThat(succeeds(varve(lake, "maintain", "--no-compact"))).contains("left small files in 1 table");
            assertThat(called).doesNotExist();

            assertThat(succeeds(varve(lake, "maintain", "--set", "aws.secret.access.key=hunter2")))
                    .contains("compacted 1 table");
            assertThat(called)
                    .content()
                    .contains("compact file://" + lake, "--table=orders", "aws.secret.access.key")
                    .doesNotContain("audit", "hunter2");
        } finally {
            System.clearProperty("varve.script");
        }
        assertThat(fails(Exit.FAILED, varve(lake, "maintain"))).contains("--no-compact");
    }

    @Test
    void aMistakeEndsEvenARepeatingRun() {
        assertThat(fails(Exit.USAGE, varve(lake, "maintain", "--every", "1h"))).contains("There is no Varve table");
        assertThat(fails(Exit.USAGE, varve(lake, "maintain", "--every", "0"))).contains("at least 1s");
    }

    private void store(String key, String value) {
        table().update(state -> Update.ofProperties(Map.of(key, value)));
    }
}
