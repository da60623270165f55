package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.StoreException;
import io.varve.table.Append;
import io.varve.table.ExpiredFileException;
import io.varve.table.MemoryTable;
import io.varve.table.Rewrite;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.offsets.Progress;
import org.junit.jupiter.api.Test;

class UndoTest extends MemoryTable {
    @Test
    void anExpiredUploadIsNamedAndHoldsOnlyItsOwnPartition() {
        Append stuck = stick();
        land(table.append(batch(P1, "other")));

        assertThatThrownBy(() -> table.publish(pending -> true))
                .isInstanceOf(ExpiredFileException.class)
                .hasMessageContainingAll(stuck.files().get(1).path(), "varve repair " + store.url() + " --undo");

        assertThat(rows()).contains("other");
        assertThatThrownBy(table.append(batch(P0, "on top"))::attempt).isInstanceOf(ExpiredFileException.class);
    }

    @Test
    void anUndoRemovesThePublishedFilesAndMarksTheOldOffset() {
        load(P0, "a");
        Progress before = state().progress(P0);
        stick();
        long version = state().version();
        long other = land(table.append(batch(P1, "other")));
        table.publish(pending -> pending.version() == other);

        TableState state = table.undo(version);

        assertThat(rows()).containsExactly("a", "other");
        assertThat(state.progress(P0).isMarked()).isTrue();
        assertThat(state.progress(P0).withMark(Progress.NONE)).isEqualTo(before);
        assertThat(state.progress(P1).nextOffset()).isEqualTo(1);
        assertThat(state.rows()).isEqualTo(2);
        assertThat(state.pending()).isEmpty();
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
        assertThatThrownBy(() -> struck("delete", DAY, DROPPED).undo(version)).isInstanceOf(StoreException.class);
        assertThat(rows()).containsExactly("kept");

        load(P0, "kept", "expired");

        assertThat(rows()).containsExactly("kept", "expired");
    }

    @Test
    void anUndoneCompactionLeavesItsInputs() {
        load(P0, "a", "b");
        Rewrite compaction = compaction();
        long version = land(table.rewrite(compaction));
        expire(compaction.outputs().get(0));

        assertThat(table.undo(version).rows()).isEqualTo(2);
        assertThat(rows()).containsExactly("a", "b");
    }

    @Test
    void aVersionThatCanBePublishedIsNotUndone() {
        long version = land(table.append(batch(P0, "a")));

        assertThatThrownBy(() -> table.undo(version))
                .isInstanceOf(TableException.class)
                .hasMessageContaining("lost no file");
        table.publish(pending -> true);
        assertThatThrownBy(() -> table.undo(version)).hasMessageContaining("not pending");
        assertThat(rows()).containsExactly("a");
    }

    private Append stick() {
        Append batch = batch(P0, "kept", "expired");
        land(table.append(batch));
        expire(batch.files().get(1));
        return batch;
    }
}
