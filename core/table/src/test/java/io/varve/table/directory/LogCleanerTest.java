package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.Store;
import io.varve.table.MemoryTable;
import io.varve.table.Rewrite;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class LogCleanerTest extends MemoryTable {
    @Test
    void youngEntriesStayHoweverMany() {
        fillLog(150);
        pass(Duration.ofDays(6));

        table.housekeep();

        assertThat(store.list(DirectoryLog.ENTRIES)).hasSize(152);
    }

    @Test
    void oldEntriesGoButForTheFirstAndTheNewestHundred() {
        load(P0, "a");
        fillLog(150);
        long newest = state().version();
        pass(Duration.ofDays(8));

        table.housekeep();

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
        long version = land(table.append(batch(P0, "committed")));
        stage("orphan");
        pass(Duration.ofDays(8));
        StagedFile young = stage("young");
        fillLog(150);

        table.housekeep();

        assertThat(table.oldestVersion()).isLessThan(version);
        table.publish(pending -> true);
        assertThat(rows()).containsExactly("committed");
        assertThat(store.staged()).extracting(Store.Staged::path).containsExactly(young.path());
    }

    @Test
    void theUploadsOfATableInsideThisOneAreItsOwnBusiness() {
        Table inner = open(store.child("inner"));
        inner.create(LAYOUT);
        try (Staging staging = inner.stage("", "f.json")) {
            staging.finish(0, List.of());
        }

        pruneAll();

        assertThat(store.staged()).hasSize(1);
    }

    @Test
    void aWriterThatSleepsUntilItsVersionIsPrunedHasNotLanded() {
        Table sleeper = struck("create", DirectoryLog.ENTRIES, after(() -> {
            load(P0, "rival");
            pruneAll();
        }));

        assertThat(lose(sleeper.append(batch(P0, "late")))).contains("pruned");

        table.publish(pending -> true);
        assertThat(rows()).containsExactly("rival");
    }

    @Test
    void aRewriteIsLostIfARemovalSinceItsSnapshotIsPruned() {
        load(P0, "a", "b");
        Rewrite old = compaction();
        land(table.rewrite(compaction()));
        table.publish(pending -> true);
        pruneAll();

        Rewrite late =
                new Rewrite(old.readVersion(), old.inputs(), List.of(stage("a", "b")), true, Map.of(), Update.NONE);

        assertThat(lose(open(store).rewrite(late))).contains("is pruned");
    }
}
