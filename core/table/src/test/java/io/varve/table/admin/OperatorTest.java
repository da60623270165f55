package io.varve.table.admin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.Store;
import io.varve.table.CommitRequest;
import io.varve.table.MemoryTable;
import io.varve.table.RemovedFiles;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Status, repair and rewind. */
class OperatorTest extends MemoryTable {
    @Test
    void statusFlagsAnUnfinishedSwapAndCountsItsRowsOnce() {
        load(P0, "a", "b");
        store.create("dt=0/old.json", new byte[70_000]);
        List<String> inputs =
                table.snapshot(DAY).files().stream().map(DataFile::path).toList();
        land(table.commit(
                CommitRequest.compact(new RemovedFiles(state().version(), inputs), List.of(stage("a", "b")))));
        pass(Duration.ofMinutes(2));

        Status status = Status.of(table, clock);

        assertThat(status.rows()).hasValue(2);
        assertThat(List.of(status.files(), status.foreignFiles(), status.directories(), status.bytes()))
                .containsExactly(2L, 1L, 2L, 70_003L);
        assertThat(status.sizes()).extracting(Status.SizeClass::files).containsExactly(1L, 1L, 0L, 0L, 0L, 0L);
        assertThat(status.unpublished().get(0).describe()).contains("replaces 2 files with 1 file", "varve repair");
    }

    @Test
    void statusCountsAgainAfterARewriteThatDidNot() {
        String erased = load(P0, "a", "b", "c");
        land(table.commit(CommitRequest.replace(new RemovedFiles(state().version(), List.of(erased)), List.of())));
        publish();
        assertThat(Status.of(table, clock).rows()).hasValue(2);

        pruneAll();
        assertThat(Status.of(table, clock).rows()).isEmpty();
    }

    @Test
    void theSearchForTablesStaysOutOfAnotherSinksPartitions() {
        store.create("old/partition=0/hour=1/f.json", new byte[0]);
        open(store.child("db=shop/table=users")).create(LAYOUT);
        Store lake = struck("directories", "partition=0", DROPPED).store();

        assertThat(Tables.in(lake, Map.of(), context)).containsOnlyKeys("");
        assertThat(Tables.in(store.child("db=shop"), Map.of(), context)).containsOnlyKeys("table=users");
    }

    @Test
    void theSlowestPartitionHoldsTheWatermark() {
        table.update(state -> Update.ofProperties(Map.of(Watermark.DELAY, "1000")));
        long first = clock.millis();
        load(P0, "a");
        assertThat(Watermark.of(state())).isEqualTo(new Watermark(Progress.NONE, P1));

        load(P1, "b");
        assertThat(Watermark.of(state())).isEqualTo(new Watermark(first - 1000, P0));
    }

    @Test
    void repairPublishesWhatItCanAndUndoesOnlyWhenAsked() {
        CommitRequest lost = batch(P0, "lost");
        long stuck = land(table.commit(lost));
        long sound = land(table.commit(batch(P1, "sound")));
        expire(lost.added().get(0));

        Repair.Report first = Repair.finish(table);
        assertThat(first.published()).containsExactly(sound);
        assertThat(first.stuck())
                .singleElement()
                .asString()
                .contains(lost.added().get(0).path());

        assertThat(Repair.undo(table))
                .isEqualTo(new Repair.Report(List.of(), List.of(stuck), List.of(), List.of(new Rewind.Move(P0, 1, 0))));
        assertThat(rows()).containsExactly("sound");
    }

    @Test
    void aRewindMakesARunningTaskLoseItsBatchAndIsNotedForGood() {
        load(P0, "a", "b", "c");
        CommitRequest running = batch(P0, "d");

        assertThat(Rewind.apply(table, Map.of(P0, 1L), clock)).containsExactly(new Rewind.Move(P0, 3, 1));

        lose(table.commit(running));
        assertThat(state().progress(P0).isSeekPending()).isTrue();
        Rewind.apply(table, Map.of(P0, 0L), clock);
        pruneAll();
        assertThat(Rewind.reloaded(state())).containsExactly(Map.entry(P0, new Rewind.Reloaded(0, 3, 2)));
    }

    @Test
    void aRewindWithOneWrongPartitionMovesNone() {
        load(P0, "a");
        long version = state().version();

        assertThatThrownBy(() -> Rewind.apply(table, Map.of(P0, 0L, new SourcePartition("", "users", 0), 0L), clock))
                .hasMessageContaining("is not fed by users-0");
        assertThatThrownBy(() -> Rewind.apply(table, Map.of(P0, 0L, P1, -1L), clock))
                .hasMessageContaining("Use 0 or more");
        assertThat(state().version()).isEqualTo(version);
    }
}
