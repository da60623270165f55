package io.varve.table.retention;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.store.MemoryStore;
import io.varve.table.CommitRequest;
import io.varve.table.MemoryTable;
import io.varve.table.Reclaimed;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.Update;
import io.varve.table.admin.Verify;
import io.varve.table.file.DataFile;
import io.varve.table.layout.Partitioning;
import io.varve.table.layout.TimePartitions;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class RetentionTest extends MemoryTable {
    private static final Retention.Inspector LINES = (store, state, file) -> new Retention.Inspection(
            store.read(file.path())
                    .map(bytes -> new String(bytes, UTF_8).lines().count())
                    .orElse(DataFile.UNCOUNTED),
            "");

    @Test
    void aPartitionGoesOnceItHasEndedLongEnoughAgoAndItsFilesAreOutOfGrace() {
        keep("1d", "3d");
        load(P0, "a", "b");
        store.create(DAY + "/_SUCCESS", new byte[0]);

        pass(Duration.ofHours(35));
        assertThat(run(table, false)).isEqualTo(new Retention.Report(0, 0, 0));
        pass(Duration.ofHours(1));
        assertThat(run(table, false)).isEqualTo(new Retention.Report(0, 0, 2));
        pass(Duration.ofDays(2));
        load(P0, "late");
        assertThat(run(table, true)).isEqualTo(new Retention.Report(2, 2, 1));
        assertThat(table.snapshot("").files()).hasSize(3);

        long version = state().version();
        assertThat(run(table, false)).isEqualTo(new Retention.Report(2, 2, 1));
        assertThat(rows()).containsExactly("late");
        assertThat(state().rows()).isEqualTo(1);
        assertThat(state().progress(P0).nextOffset()).isEqualTo(3);
        assertThat(table.changes(version, state().version()))
                .extracting(TableChange::kind)
                .containsExactly(TableChange.Kind.EXPIRE);
        assertThat(Verify.run(table, clock, Verify.Contents.UNREAD).findings()).isEmpty();

        pass(Duration.ofDays(3));
        run(table, false);
        assertThat(store.list(DAY)).isEmpty();
    }

    @Test
    void aCompactionOfRemovedFilesIsLostAndBringsNoRowBack() {
        expiredRows();
        CommitRequest compaction = compaction();
        run(table, false);

        assertThat(lose(table.commit(compaction))).contains("removed");
        assertThat(rows()).isEmpty();
    }

    @Test
    void nothingIsRemovedOnceThePolicyIsLifted() {
        expiredRows();
        Table slow = struck("create", "_varve/changes", after(() -> keep("", "")));

        assertThat(run(slow, false).files()).isZero();
        assertThat(rows()).containsExactly("a", "b");
    }

    @Test
    void releasesThatKnowNoRetentionAreShutOutByTheFirstRemoval() {
        expiredRows();
        assertThat(newestEntry()).contains("\"format\":1");
        run(table, false);
        assertThat(newestEntry()).contains("\"format\":2");
    }

    @Test
    void onlyTheDirectoriesThatHaveEndedAreListed() {
        expiredRows();
        for (int day = 10; day < 30; day++) {
            store.create("dt=2026-03-" + day + "/other.json", new byte[1]);
        }
        List<String> touched = new ArrayList<>();
        Table watched = open(store.through(new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                touched.add(path);
                return call.get();
            }
        }));

        assertThat(run(watched, false).files()).isEqualTo(2);
        assertThat(touched)
                .filteredOn(path -> path.contains("dt="))
                .isNotEmpty()
                .allMatch(path -> path.contains(DAY));
    }

    @Test
    void theDateMayStandBelowOtherLevelsAndGoesByItsZone() {
        store.create("country=de/dt=2026-03-01/hour=23/f", new byte[1]);
        store.create("country=de/dt=2026-03-02/hour=00/f", new byte[1]);
        store.create("country=fr/dt=__HIVE_DEFAULT_PARTITION__/hour=__HIVE_DEFAULT_PARTITION__/f", new byte[1]);
        TimePartitions partitions = TimePartitions.of(
                        Partitioning.parse("country, dt=date(at), hour(at)", "Europe/Berlin"))
                .orElseThrow();

        assertThat(partitions.endedBy(Instant.parse("2026-03-01T23:59:59Z"), store::directories))
                .containsExactly("country=de/dt=2026-03-01/hour=23");
        assertThat(TimePartitions.of(Partitioning.parse("country, hour(at)", "UTC")))
                .isEmpty();
    }

    @Test
    void theLogOfADirectoryTableIsKeptForItsHistoryRetention() {
        table.update(state -> Update.ofProperties(Map.of(RetentionPolicy.HISTORY, "30d")));
        pruneAll();
        assertThat(table.oldestVersion()).isZero();

        Reclaimed expected = table.expireHistory(clock.instant(), true);
        assertThat(table.oldestVersion()).isZero();
        assertThat(table.expireHistory(clock.instant(), false))
                .isEqualTo(expected)
                .isEqualTo(new Reclaimed(2, 0, 0));
    }

    private void expiredRows() {
        keep("1d", "0");
        load(P0, "a", "b");
        pass(Duration.ofDays(2));
    }

    private void keep(String retention, String grace) {
        table.update(state ->
                Update.ofProperties(Map.of(RetentionPolicy.RETENTION, retention, RetentionPolicy.GRACE, grace)));
    }

    private Retention.Report run(Table through, boolean dryRun) {
        return Retention.run(through, state(), context, LINES, dryRun);
    }

    private String newestEntry() {
        return text("_varve/log/" + store.first("_varve/log", name -> true).orElseThrow());
    }
}
