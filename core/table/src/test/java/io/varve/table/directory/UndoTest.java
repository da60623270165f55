package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.StoreException;
import io.varve.table.CommitRequest;
import io.varve.table.ExpiredFileException;
import io.varve.table.MemoryTable;
import io.varve.table.PendingCommits;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.offsets.Progress;
import org.junit.jupiter.api.Test;

class UndoTest extends MemoryTable {
    @Test
    void anExpiredUploadIsNamedAndHoldsOnlyItsOwnPartition() {
        CommitRequest stuck = stick();
        land(table.commit(batch(P1, "other")));

        assertThatThrownBy(() -> publish())
                .isInstanceOf(ExpiredFileException.class)
                .hasMessageContainingAll(stuck.added().get(1).path(), "varve repair " + store.url() + " --undo");

        assertThat(rows()).contains("other");
        assertThatThrownBy(table.commit(batch(P0, "on top"))::attempt).isInstanceOf(ExpiredFileException.class);
    }

    @Test
    void anUndoRemovesThePublishedFilesAndMarksTheOldOffset() {
        load(P0, "a");
        Progress before = state().progress(P0);
        stick();
        long version = state().version();
        long other = land(table.commit(batch(P1, "other")));
        PendingCommits.of(table).publish(pending -> pending.version() == other);

        TableState state = PendingCommits.of(table).undo(version);

        assertThat(rows()).containsExactly("a", "other");
        assertThat(state.progress(P0).isSeekPending()).isTrue();
        assertThat(state.progress(P0).withPendingSeek(Progress.NONE)).isEqualTo(before);
        assertThat(state.progress(P1).nextOffset()).isEqualTo(1);
        assertThat(state.rows()).isEqualTo(2);
        assertThat(state.isFullyVisible()).isTrue();
        assertThat(store.staged()).isEmpty();
        assertThat(table.changes(0, state.version()))
                .extracting(TableChange::version)
                .hasSize(2)
                .doesNotContain(version);
    }

    @Test
    void anUndoThatDiesHoldsThePartitionUntilItsFilesAreGone() {
        stick();
        long version = state().version();
        assertThatThrownBy(
                        () -> PendingCommits.of(struck("delete", DAY, DROPPED)).undo(version))
                .isInstanceOf(StoreException.class);
        assertThat(rows()).containsExactly("kept");

        load(P0, "kept", "expired");

        assertThat(rows()).containsExactly("kept", "expired");
    }

    @Test
    void anUndoneCompactionLeavesItsInputs() {
        load(P0, "a", "b");
        CommitRequest compaction = compaction();
        long version = land(table.commit(compaction));
        expire(compaction.added().get(0));

        assertThat(PendingCommits.of(table).undo(version).rows()).isEqualTo(2);
        assertThat(rows()).containsExactly("a", "b");
    }

    @Test
    void aCompactionThatAlsoLostAnInputIsUndoneOnceThatIsRestored() {
        load(P0, "a", "b");
        String input = table.snapshot("").files().get(0).path();
        CommitRequest compaction = compaction();
        long version = land(table.commit(compaction));
        expire(compaction.added().get(0));
        byte[] backup = store.read(input).orElseThrow();
        store.delete(input);
        assertThatThrownBy(() -> PendingCommits.of(table).undo(version))
                .hasMessageContainingAll("Cannot undo version", input, "Restore that file");

        store.create(input, backup);
        PendingCommits.of(table).undo(version);

        assertThat(rows()).containsExactly("a", "b");
    }

    @Test
    void aVersionThatCanBePublishedIsNotUndone() {
        long version = land(table.commit(batch(P0, "a")));

        assertThatThrownBy(() -> PendingCommits.of(table).undo(version))
                .isInstanceOf(TableException.class)
                .hasMessageContaining("lost no file");
        publish();
        assertThatThrownBy(() -> PendingCommits.of(table).undo(version)).hasMessageContaining("not pending");
        assertThat(rows()).containsExactly("a");
    }

    private CommitRequest stick() {
        CommitRequest batch = batch(P0, "kept", "expired");
        land(table.commit(batch));
        expire(batch.added().get(1));
        return batch;
    }
}
