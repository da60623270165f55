package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.StoreException;
import io.varve.table.Append;
import io.varve.table.Commit;
import io.varve.table.MemoryTable;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class AppendTest extends MemoryTable {
    @Test
    void rowsShowOnlyOncePublished() {
        Append batch = batch(P0, "a", "b");
        long version = land(table.append(batch));
        assertThat(rows()).isEmpty();
        assertThat(state().pending()).extracting(TableState.Pending::version).containsExactly(version);

        TableState published = open(store).publish(pending -> true);

        assertThat(rows()).containsExactly("a", "b");
        assertThat(published.pending()).isEmpty();
        assertThat(published.progress(P0).nextOffset()).isEqualTo(2);
        assertThat(published.rows()).isEqualTo(2);
        assertThat(table.publish(pending -> true).version()).isEqualTo(published.version());
    }

    @Test
    void aZombieWithTheSameRecordsLosesAndLeavesNothing() {
        Append zombie = batch(P0, "zombie");
        load(P0, "a");

        assertThat(lose(table.append(zombie))).contains("orders-0 is 1", "expects none");
        table.discard(zombie.files());

        assertThat(rows()).containsExactly("a");
        assertThat(store.staged()).isEmpty();
        assertThat(store.list(DirectoryLog.CHANGES)).hasSize(1);
    }

    @Test
    void aReplacedConnectorLoses() {
        Append batch = batch(P0, "a");
        table.update(state -> Update.ofSources(Map.of(P0, state.progress(P0).withOwner("heir"))));

        assertThat(lose(table.append(batch))).contains("belongs to connector heir");
    }

    @Test
    void aRaceForTheNameIsLostOnlyToTheSamePartition() {
        land(struck("create", DirectoryLog.ENTRIES, after(() -> load(P1, "other")))
                .append(batch(P0, "a")));
        lose(struck("create", DirectoryLog.ENTRIES, after(() -> load(P0, "rival")))
                .append(batch(P0, "b")));

        table.publish(pending -> true);
        assertThat(rows()).containsExactlyInAnyOrder("a", "other", "rival");
    }

    @Test
    void anAppendFirstPublishesWhatItsPartitionHasPending() {
        land(table.append(batch(P0, "a")));
        land(table.append(batch(P1, "other")));
        land(table.append(batch(P0, "b")));

        assertThat(rows()).containsExactly("a");
    }

    @Test
    void aLostReplyIsSettledByReadingTheEntryBack() {
        assertThat(land(struck("create", DirectoryLog.ENTRIES, REPLY_LOST).append(batch(P0, "a"))))
                .isEqualTo(state().version());
    }

    @Test
    void aClientsRetryThatMeetsItsOwnFirstPutHasLanded() {
        Fault twice = request -> after(request::get).strike(request);

        assertThat(land(struck("create", DirectoryLog.ENTRIES, twice).append(batch(P0, "a"))))
                .isEqualTo(2);
        assertThat(state().version()).isEqualTo(2);
    }

    @Test
    void anUnknownOutcomeKeepsItsFilesAndFindsAPutThatArrivedLate() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayed(underWay).append(batch(P0, "a"));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        assertThat(store.staged()).hasSize(1);

        underWay.get(0).get();
        load(P0, "b");

        assertThat(land(commit)).isEqualTo(2);
        assertThat(rows()).containsExactly("a", "b");
    }

    @Test
    void anUnknownOutcomeIsOfferedAgainAndTheLatePutDoesNoHarm() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayed(underWay).append(batch(P0, "a"));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        load(P1, "other");

        land(commit);

        assertThat(underWay.get(0).get()).isEqualTo(false);
        table.publish(pending -> true);
        assertThat(rows()).containsExactly("a", "other");
    }

    @Test
    void filesThatMayExpireAreNotCommittedEvenByALatePut() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayed(underWay).append(batch(P0, "a"));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        pass(Duration.ofHours(21));

        assertThat(lose(commit)).contains("may expire");

        assertThat(underWay.get(0).get()).isEqualTo(false);
        assertThat(state().progress(P0).nextOffset()).isEqualTo(Progress.NONE);
    }

    @Test
    void aPublishThatDiesHalfWayIsFinishedByAnother() {
        Append batch = batch(P0, "a", "b");
        land(table.append(batch));
        Table dying = struck("complete", batch.files().get(1).path(), DROPPED);
        assertThatThrownBy(() -> dying.publish(pending -> true)).isInstanceOf(StoreException.class);
        assertThat(state().pending()).hasSize(1);

        assertThat(table.publish(pending -> true).pending()).isEmpty();
        assertThat(rows()).containsExactly("a", "b");
    }

    private Table delayed(List<Supplier<?>> underWay) {
        return struck("create", DirectoryLog.ENTRIES, request -> {
            underWay.add(request);
            return DROPPED.strike(request);
        });
    }
}
