package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.StoreException;
import io.varve.table.MemoryTable;
import io.varve.table.Rewrite;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RewriteTest extends MemoryTable {
    @BeforeEach
    void loadTwoFiles() {
        load(P0, "a", "b");
    }

    @Test
    void aRewriteLandsBesideAppends() {
        Rewrite compaction = compaction();
        load(P0, "c");
        long version = land(table.rewrite(compaction));
        TableState state = table.publish(pending -> true);

        assertThat(rows()).containsExactly("a", "b", "c");
        assertThat(store.list(DAY)).hasSize(2);
        assertThat(state.rows()).isEqualTo(3);
        assertThat(state.lastRemoval()).isEqualTo(version);
        assertThat(table.changes(0, version))
                .extracting(TableChange::kind)
                .containsExactly(TableChange.Kind.APPEND, TableChange.Kind.APPEND, TableChange.Kind.COMPACT);
    }

    @Test
    void ofTwoRewritesOfOneFileOneLands() {
        Rewrite slow = compaction();
        land(table.rewrite(compaction()));
        land(table.rewrite(compaction()));

        assertThat(lose(table.rewrite(slow)))
                .contains("removed " + slow.inputs().get(0));
    }

    @Test
    void aRewriteIsLostWhenAPropertyThatItNeedsHasChanged() {
        Rewrite rewrite =
                new Rewrite(state().version(), List.of(), List.of(stage("x")), false, Map.of("read", ""), Update.NONE);
        table.update(state -> Update.ofProperties(Map.of("read", "7")));

        assertThat(lose(table.rewrite(rewrite))).contains("read is '7'");
    }

    @Test
    void anErasureKeepsTheCountOnlyIfItCountedItsInputs() {
        List<String> files = compaction().inputs();
        land(table.rewrite(new Rewrite(
                state().version(),
                files.subList(0, 1),
                List.of(),
                false,
                Map.of(),
                Update.NONE,
                Map.of(files.get(0), 1L))));
        assertThat(state().rows()).isEqualTo(1);

        land(table.rewrite(
                new Rewrite(state().version(), files.subList(1, 2), List.of(), false, Map.of(), Update.NONE)));
        assertThat(state().rows()).isEqualTo(TableState.UNCOUNTED);
    }

    @Test
    void anUnfinishedSwapLosesNoRowAndAPreviewHasEachOnce() {
        Rewrite compaction = compaction();
        land(table.rewrite(compaction));
        assertThatThrownBy(() -> struck("delete", DAY, DROPPED).publish(pending -> true))
                .isInstanceOf(StoreException.class);

        assertThat(rows()).containsExactly("a", "b", "a", "b");
        assertThat(table.preview("").files())
                .extracting(DataFile::path)
                .containsExactly(compaction.outputs().get(0).path());
        assertThat(state().pending()).hasSize(1);
    }

    @Test
    void aSlowPublisherDoesNotBringBackAReplacedFile() {
        land(table.append(batch(P0, "c")));

        struck("complete", DAY, after(this::compact)).publish(pending -> true);

        assertThat(rows()).containsExactly("a", "b", "c");
    }

    @Test
    void aSnapshotIsExactThoughItsListingIsStale() {
        Table reader = struck("list", "", request -> {
            Object listing = request.get();
            compact();
            load(P1, "c");
            return listing;
        });

        Snapshot snapshot = reader.snapshot("");

        assertThat(snapshot.state().version()).isEqualTo(state().version());
        assertThat(snapshot.files()).extracting(file -> text(file.path())).containsExactly("a\nb", "c");
    }

    @Test
    void aSnapshotLeavesOutMarkersAndTablesInsideThisOne() {
        store.create(DAY + "/_SUCCESS", new byte[0]);
        open(store.child("inner")).create(LAYOUT);
        store.create("inner/dt=1/f.json", new byte[0]);

        assertThat(table.snapshot("").files()).hasSize(2);
        assertThat(Tables.in(store, Map.of(), surroundings)).containsOnlyKeys("", "inner");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"orders+0+0000000000.json", "zzz.json", "~.json", "20991231T235959999-0000000000000000.json"})
    void outputsSortAfterTheirInputsAndStopGrowing(String input) {
        String first = FileNames.after(List.of(DAY + "/" + input), surroundings);

        assertThat(first).isGreaterThan(input).matches(FileNames::isOurs);
        assertThat(FileNames.after(List.of(first + ".json"), surroundings))
                .isGreaterThan(first)
                .hasSameSizeAs(first);
    }

    private void compact() {
        land(table.rewrite(compaction()));
        table.publish(pending -> true);
    }
}
