package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.Store;
import io.varve.table.CommitRequest;
import io.varve.table.MemoryTable;
import io.varve.table.RemovedFiles;
import io.varve.table.TableException;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class LogCleanerTest extends MemoryTable {
    @Test
    void youngEntriesStayHoweverMany() {
        fillLog(150);
        pass(Duration.ofDays(6));

        table.cleanUp();

        assertThat(store.list(DirectoryLog.ENTRIES)).hasSize(152);
    }

    @Test
    void oldEntriesGoButForTheFirstAndTheNewestHundred() {
        load(P0, "a");
        fillLog(150);
        long newest = state().version();
        pass(Duration.ofDays(8));

        table.cleanUp();

        assertThat(table.oldestVersion()).isEqualTo(newest - 99);
        assertThat(store.list(DirectoryLog.ENTRIES))
                .hasSize(102)
                .extracting(Store.Entry::path)
                .contains(DirectoryLog.entryPath(0));
        assertThatThrownBy(() -> table.changes(0, newest))
                .isInstanceOf(TableException.class)
                .hasMessageContaining("pruned");
        load(P0, "b");
        assertThat(rows()).containsExactly("a", "b");
    }

    @Test
    void changesGoWithTheirEntries() {
        load(P0, "a");
        pruneAll();
        load(P0, "b");

        assertThat(store.list(DirectoryLog.CHANGES)).hasSize(1);
        assertThat(table.changes(table.oldestVersion() - 1, state().version())).hasSize(1);
    }

    @Test
    void aPendingVersionKeepsItsEntryAndItsUploadsWhileOrphansGo() {
        long version = land(table.commit(batch(P0, "committed")));
        stage("orphan");
        pass(Duration.ofDays(8));
        StagedFile young = stage("young");
        fillLog(150);

        table.cleanUp();

        assertThat(table.oldestVersion()).isLessThan(version);
        publish();
        assertThat(rows()).containsExactly("committed");
        assertThat(store.staged()).extracting(Store.Staged::path).containsExactly(young.path());
    }

    @Test
    void aRewriteIsLostIfARemovalSinceItsSnapshotIsPruned() {
        load(P0, "a", "b");
        CommitRequest old = compaction();
        land(table.commit(compaction()));
        publish();
        pruneAll();

        CommitRequest late = CommitRequest.compact(
                new RemovedFiles(old.removed().readVersion(), old.removed().paths()), List.of(stage("a", "b")));

        assertThat(lose(open(store).commit(late))).contains("is pruned");
    }
}
