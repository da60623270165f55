package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.MemoryTable;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.offsets.Progress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class AppendTest extends MemoryTable {
    @Test
    void rowsShowOnlyOncePublished() {
        CommitRequest batch = batch(P0, "a", "b");
        long version = land(table.commit(batch));
        assertThat(rows()).isEmpty();
        assertThat(pending()).extracting(PendingCommits.Pending::version).containsExactly(version);

        TableState published = PendingCommits.of(open(store)).publish(pending -> true);

        assertThat(rows()).containsExactly("a", "b");
        assertThat(published.isFullyVisible()).isTrue();
        assertThat(published.progress(P0).nextOffset()).isEqualTo(2);
        assertThat(published.rows()).isEqualTo(2);
        assertThat(publish().version()).isEqualTo(published.version());
    }

    @Test
    void aLostCommitDeletesItsChange() {
        CommitRequest zombie = batch(P0, "zombie");
        load(P0, "a");
        lose(table.commit(zombie));
        assertThat(store.list(DirectoryLog.CHANGES)).hasSize(1);
    }

    @Test
    void anAppendFirstPublishesWhatItsPartitionHasPending() {
        land(table.commit(batch(P0, "a")));
        land(table.commit(batch(P1, "other")));
        land(table.commit(batch(P0, "b")));

        assertThat(rows()).containsExactly("a");
    }

    @Test
    void filesThatMayExpireAreNotCommittedEvenByALatePut() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayed(underWay).commit(batch(P0, "a"));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        pass(Duration.ofHours(21));

        assertThat(lose(commit)).contains("may expire");

        assertThat(underWay.get(0).get()).isEqualTo(false);
        assertThat(state().progress(P0).nextOffset()).isEqualTo(Progress.NONE);
    }

    @Test
    void aPublishThatDiesHalfWayIsFinishedByAnother() {
        CommitRequest batch = batch(P0, "a", "b");
        land(table.commit(batch));
        Table dying = struck("complete", batch.added().get(1).path(), DROPPED);
        assertThatThrownBy(() -> PendingCommits.of(dying).publish(pending -> true))
                .isInstanceOf(StoreException.class);
        assertThat(pending()).hasSize(1);

        assertThat(publish().isFullyVisible()).isTrue();
        assertThat(rows()).containsExactly("a", "b");
    }
}
