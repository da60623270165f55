package io.varve.table.directory;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.StoreException;
import io.varve.table.CommitRequest;
import io.varve.table.MemoryTable;
import io.varve.table.PendingCommits;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.util.List;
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
    void anUnfinishedSwapLosesNoRowAndAPreviewHasEachOnce() {
        CommitRequest compaction = compaction();
        land(table.commit(compaction));
        assertThatThrownBy(
                        () -> PendingCommits.of(struck("delete", DAY, DROPPED)).publish(pending -> true))
                .isInstanceOf(StoreException.class);

        assertThat(rows()).containsExactly("a", "b", "a", "b");
        assertThat(PendingCommits.of(table).preview("").files())
                .extracting(DataFile::path)
                .containsExactly(compaction.added().get(0).path());
        assertThat(pending()).hasSize(1);
    }

    @Test
    void aDataFileCarriesItsSideFiles() {
        for (String name : List.of("t.v1+0+0.json", "t.v1+0+0.keys.json", "t.v1+0+0.headers.avro", "t.v1+0+9.json")) {
            store.create("dt=0/" + name, new byte[0]);
        }
        assertThat(table.snapshot("dt=0").dataFiles())
                .extracting(file -> List.copyOf(file.sideFiles().keySet()))
                .containsExactly(List.of(".headers.avro", ".keys.json"), List.of());
    }

    @Test
    void aSlowPublisherDoesNotBringBackAReplacedFile() {
        land(table.commit(batch(P0, "c")));

        PendingCommits.of(struck("complete", DAY, after(this::compact))).publish(pending -> true);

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

    @ParameterizedTest
    @ValueSource(
            strings = {"orders+0+0000000000.json", "zzz.json", "~.json", "20991231T235959999-0000000000000000.json"})
    void outputsSortAfterTheirInputsAndStopGrowing(String input) {
        String first = FileNames.after(List.of(DAY + "/" + input), context);

        assertThat(first).isGreaterThan(input).matches(FileNames::isOurs);
        assertThat(FileNames.after(List.of(first + ".json"), context))
                .isGreaterThan(first)
                .hasSameSizeAs(first);
    }

    private void compact() {
        land(table.commit(compaction()));
        publish();
    }
}
