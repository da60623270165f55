package io.varve.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** What every table format with {@link Capability#ROW_DELETES} must do. A format's test extends this. */
public abstract class RowDeletesContract extends MemoryTable {
    @Override
    protected Layout layout() {
        return LAYOUT.withUpserts();
    }

    @Test
    void oneCommitAddsRowsDeletesRowsAndMovesOffsets() {
        String file = loadFile("a", "b", "c");
        Snapshot before = table.snapshot("");
        CommitRequest batch = batch(P0, "d");

        long version = land(table.commit(batch.withRowDeletes(positions(file, 1))));

        assertThat(liveRows()).containsExactly("a", "c", "d");
        assertThat(open(store).snapshot("").files())
                .extracting(DataFile::rows, DataFile::liveRows)
                .containsExactlyInAnyOrder(tuple(3L, 2L), tuple(1L, 1L));
        assertThat(table.deletedRows(before.files().get(0)).isEmpty()).isTrue();
        assertThat(state().rows()).isEqualTo(3);
        assertThat(state().lastRemoval()).isEqualTo(version);
        assertThat(open(store).changes(version - 1, version))
                .extracting(
                        TableChange::kind,
                        TableChange::offsets,
                        TableChange::removed,
                        change -> change.added().size())
                .containsExactly(tuple(TableChange.Kind.REPLACE, batch.offsets(), List.of(), 1));
    }

    @Test
    void deletesThatRaceAreUnited() {
        String file = loadFile("a", "b", "c", "d", "e");
        land(table.commit(deleting(file, 0)));
        DataFile earlier = table.snapshot("").files().get(0);

        land(struck("create", entries(), after(() -> land(table.commit(deleting(file, 1, 2)))))
                .commit(deleting(file, 2, 3)));

        assertThat(liveRows()).containsExactly("e");
        assertThat(state().rows()).isEqualTo(1);
        assertThat(table.deletedRows(earlier).toArray()).containsExactly(0);
    }

    @Test
    void deletesOutlastALostRaceAndALostReply() {
        String file = loadFile("a", "b", "c");

        land(struck("create", entries(), after(() -> load(P1, "other"))).commit(deleting(file, 0)));
        land(struck("create", entries(), REPLY_LOST).commit(deleting(file, 1)));

        assertThat(liveRows()).containsExactly("c", "other");
        assertThat(state().rows()).isEqualTo(2);
    }

    @Test
    void aFileWithNoRowLeftIsRemovedAndTakesNoMoreDeletes() {
        String file = loadFile("a", "b");
        land(table.commit(deleting(file, 0)));

        long version = land(table.commit(deleting(file, 1)));

        assertThat(table.snapshot("").files()).isEmpty();
        assertThat(state().rows()).isZero();
        assertThat(table.changes(version - 1, version).get(0).removed()).containsExactly(file);
        assertThat(lose(table.commit(deleting(file, 1)))).contains(file);
    }

    @Test
    void aCompactionIsLostToALateDeleteUnlessItCarriesItOver() {
        String file = loadFile("a", "b", "c");
        land(table.commit(deleting(file, 0)));
        RemovedFiles seen = allFiles();
        List<StagedFile> output = List.of(stage("b", "c"));
        land(table.commit(deleting(file, 2)));

        assertThat(lose(table.commit(CommitRequest.compact(seen, output)))).contains(file);
        long version = land(table.commit(CommitRequest.compact(allFiles(), output)
                .withRowDeletes(positions(output.get(0).path(), 1))));

        assertThat(liveRows()).containsExactly("b");
        assertThat(state().rows()).isEqualTo(1);
        assertThat(table.changes(version - 1, version).get(0).kind()).isEqualTo(TableChange.Kind.COMPACT);
        assertThat(lose(table.commit(deleting(file, 1)))).contains(file);
    }

    @Test
    void aTableWithRowsKeepsItsWriteMode() {
        loadFile("a");

        assertThat(open(store).state().orElseThrow().layout().upserts()).isTrue();
        assertThatThrownBy(() -> open(store).create(LAYOUT)).hasMessageContaining("write.mode=upsert");
    }

    /** Commits one file with the rows, and returns its path. */
    protected String loadFile(String... rows) {
        StagedFile file = stage(rows);
        land(table.commit(CommitRequest.append(OWNER, batch(P0).offsets(), List.of(file))));
        return file.path();
    }

    protected static CommitRequest deleting(String path, long... rows) {
        return CommitRequest.replace(RemovedFiles.NONE, List.of()).withRowDeletes(positions(path, rows));
    }

    protected static Map<String, Roaring64NavigableMap> positions(String path, long... rows) {
        return Map.of(path, Roaring64NavigableMap.bitmapOf(rows));
    }

    protected RemovedFiles allFiles() {
        Snapshot snapshot = table.snapshot("");
        return RemovedFiles.of(snapshot.state().version(), snapshot.files());
    }

    /** The rows that a new process reads, in order. */
    protected List<String> liveRows() {
        Table reader = open(store);
        List<String> rows = new ArrayList<>();
        for (DataFile file : reader.snapshot("").files()) {
            Roaring64NavigableMap deleted = reader.deletedRows(file);
            List<String> lines = text(file.path()).lines().toList();
            IntStream.range(0, lines.size())
                    .filter(row -> !deleted.contains(row))
                    .forEach(row -> rows.add(lines.get(row)));
        }
        return rows.stream().sorted().toList();
    }
}
