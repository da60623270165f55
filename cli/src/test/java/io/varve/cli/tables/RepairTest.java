package io.varve.cli.tables;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.command.Exit;
import io.varve.table.file.StagedFile;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

class RepairTest extends TestLake {
    @Test
    void publishesWhatACrashLeftPendingInEachTableOfALake() throws IOException {
        load(0, 10, "file.format", "json");
        load(records("users", 0, 0, 4), "table.format", "delta");
        StagedFile file = leavePending();
        assertThat(fails(Exit.FAILED, varve("verify"))).contains("Run `varve repair`");

        assertThat(succeeds(varve(lake, "repair", "--undo")))
                .contains("Published version", "users: nothing is pending")
                .doesNotContain("Undid");

        assertThat(orders().resolve(file.path())).exists();
        assertThat(succeeds(varve("verify"))).contains("12 rows");
    }

    /** Each repair waits several seconds, in case another process is still completing the upload. */
    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void undoesACommitWhoseUploadHasExpiredOnlyWhenAsked() throws IOException {
        load(0, 10, "file.format", "json");
        StagedFile file = leavePending();
        table().discard(List.of(file));

        assertThat(fails(Exit.FAILED, varve("repair"))).contains(file.path(), "--undo");
        assertThat(status().at("/offsets/0/nextOffset").asLong()).isEqualTo(12);

        assertThat(succeeds(varve("repair", "--undo")))
                .contains("Undid version", "orders-0 goes back from offset 12 to 10");
        load(10, 12, "file.format", "json");
        assertThat(succeeds(varve("verify"))).contains("12 rows").doesNotContain("note");
    }
}
