package io.varve.cli.tables;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.command.Exit;
import io.varve.connector.RunningTask;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RewindTest extends TestLake {
    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta", "iceberg"})
    void aTaskWhoseConsumerIsAheadSeeksBack(String format) {
        load(0, 10, "table.format", format);

        assertThat(succeeds(varve("rewind", "--to-offset", "4")))
                .containsPattern("orders-0 +10 +4 +6 offsets to load again");

        assertThat(succeeds(varve("status"))).containsPattern("orders-0 +4 .*set by an operator");
        assertThat(succeeds(varve("verify"))).contains("1 file and 10 rows");
        TopicPartition partition = new TopicPartition("orders", 0);
        try (RunningTask task = new RunningTask(config("table.format", format))) {
            task.assign(partition, 10);
            task.acknowledged(partition);
            task.pollUntil(() -> task.seeks().containsKey(partition));
            assertThat(task.seeks()).containsEntry(partition, 4L);
        }
    }

    @Test
    void movesOnlyTheChosenPartitionsOfALake() throws IOException {
        load(0, 10);
        load(records("orders", 1, 0, 7));
        load(records("users", 0, 0, 4));

        succeeds(varve(lake, "rewind", "--topic", "orders", "--partition", "1", "--shift-by", "-2"));
        assertThat(offsets()).containsExactly("10", "5");
        assertThat(succeeds(varve("rewind", "--shift-by=3")))
                .contains("3 offsets to pass over", "No record between From and To will be loaded");
        assertThat(offsets()).containsExactly("13", "8");
        assertThat(succeeds(varve("rewind", "--to-earliest", "--dry-run")))
                .contains("13 offsets to load again", "dry run");
        assertThat(offsets()).containsExactly("13", "8");
        succeeds(varve("rewind", "--to-earliest", "--partition", "0, 1"));
        assertThat(offsets()).containsExactly("0", "0");
        assertThat(succeeds(varve(lake.resolve("users"), "status"))).containsPattern("users-0 +4 ");
    }

    @Test
    void aMistakeMovesNothing() throws IOException {
        load(0, 10);
        load(records("users", 0, 0, 4));

        assertThat(fails(Exit.USAGE, varve("rewind"))).contains("--to-offset");
        assertThat(fails(Exit.USAGE, varve("rewind", "--to-earliest", "--to-offset", "1")))
                .contains("one of");
        assertThat(fails(Exit.USAGE, varve("rewind", "--to-offset", "-1"))).contains("Use 0 or more");
        assertThat(fails(Exit.USAGE, varve("rewind", "--shift-by", "" + Long.MAX_VALUE)))
                .contains("highest possible");
        assertThat(fails(Exit.USAGE, varve("rewind", "--to-earliest", "--topic", "order")))
                .contains("Use one of: 'orders'");
        assertThat(fails(Exit.USAGE, varve("rewind", "--to-earliest", "--partition", "0,3")))
                .contains("Partition 3 of orders");
        assertThat(fails(Exit.USAGE, varve(lake, "rewind", "--to-earliest")))
                .contains("--topic is needed", "'orders', 'users'");
        assertThat(offsets()).containsExactly("10");

        load(0, 2, "source.id", "eu");
        assertThat(fails(Exit.USAGE, varve("rewind", "--to-earliest"))).contains("--source-id is needed");
        succeeds(varve("rewind", "--to-earliest", "--source-id", "eu"));
        assertThat(offsets()).containsExactly("10", "0");
    }

    @Test
    void anUpsertTableWaitsForASnapshotUntilThatIsCancelled() throws IOException {
        String[] upserts = {"table.format", "delta", "write.mode", "upsert", "upsert.key", "id"};
        load(0, 2, upserts);
        load(records("users", 0, 0, 4));
        assertThat(fails(Exit.USAGE, varve(lake, "rewind", "--to-snapshot"))).contains("users is not an upsert table");
        assertThat(fails(Exit.USAGE, varve("rewind", "--to-snapshot", "--partition", "0")))
                .contains("whole table");
        succeeds(varve("rewind", "--to-snapshot", "--dry-run"));
        load(2, 3, upserts);

        succeeds(varve("rewind", "--to-snapshot"));
        load(3, 5, upserts);
        assertThat(fails(Exit.FAILED, varve("status"))).contains("WAITING");
        assertThat(table().requireState().sources().values())
                .extracting(Progress::nextOffset)
                .containsExactly(3L);

        succeeds(varve("rewind", "--to-current"));
        load(3, 5, upserts);
        assertThat(offsets()).containsExactly("5");
    }

    @Test
    void aDoubtShowsInTheStatusUntilItIsDismissed() {
        load(0, 2, "table.format", "delta", "write.mode", "upsert", "upsert.key", "id");
        String doubt = "{\"snapshot\": \"\", \"description\": \"Deletes found no equal row.\"}";
        table().update(state -> Update.ofProperties(Map.of("upsert.doubt", doubt)));

        assertThat(fails(Exit.FAILED, varve("status"))).contains("DOUBTFUL", "Deletes found no equal row");
        succeeds(varve("rewind", "--to-current"));
        succeeds(varve("status"));
    }

    private List<String> offsets() throws IOException {
        return status().findValuesAsText("nextOffset");
    }
}
