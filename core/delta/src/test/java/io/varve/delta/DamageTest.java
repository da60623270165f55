package io.varve.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.delta.log.CommitFile;
import io.varve.delta.log.LogListing;
import io.varve.delta.log.TruncationCheck;
import io.varve.table.CommitRequest;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.admin.Verify;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A log that something else has deleted from, or cut short. Version 10 has the only checkpoint. */
class DamageTest extends MemoryDeltaTable {
    private final Feeder feeder = new Feeder(writer(), "");

    /** These logs are damaged on purpose. */
    @Override
    void deltaKernelReadsTheSameTable() {}

    @ParameterizedTest
    @CsvSource({"7, 5, 5", "7, 3, 6", "7, 1, 1", "7, 0, 2", "15, 11, 11", "15, 12, 14"})
    void aHoleStopsEveryWriterUntilItIsRestored(long newest, long first, long last) {
        feedUpTo(Math.max(3, first - 1));
        Table behind = writer();
        behind.state();
        feedUpTo(newest);
        CommitRequest batch = feeder.append();
        Map<String, byte[]> deleted = LongStream.rangeClosed(first, last)
                .mapToObj(CommitFile::path)
                .collect(Collectors.toMap(path -> path, path -> store.read(path).orElseThrow()));
        deleted.keySet().forEach(store::delete);

        for (Table table : List.of(writer(), behind, feeder.table())) {
            assertThatThrownBy(table.commit(batch)::attempt)
                    .isInstanceOf(TableException.class)
                    .hasMessageContaining(CommitFile.path(first) + " is missing");
            assertThatThrownBy(() -> verify(table)).hasMessageContaining(CommitFile.path(first) + " is missing");
        }

        deleted.forEach(
                (path, content) -> assertThat(store.create(path, content)).isTrue());
        feedUpTo(newest + 1);
        assertThat(verify(behind).snapshot().files()).hasSize((int) newest - 1);
    }

    @Test
    void aHoleBelowACheckpointCostsOnlyHistory() {
        feedUpTo(4);
        Feeder behind = new Feeder(writer(), "");
        feedUpTo(12);
        store.delete(CommitFile.path(5));

        assertThat(behind.feed("", IDS, "{'id':1}").version()).isEqualTo(13);
        assertThatThrownBy(() -> verify(writer()))
                .hasMessageContainingAll(CommitFile.path(5) + " is missing", "before 5");
        LongStream.range(0, 5).forEach(version -> store.delete(CommitFile.path(version)));
        assertThat(verify(writer()).findings()).isEmpty();
    }

    @Test
    void aRunningWriterMissesItsNewestEntry() {
        feedUpTo(7);
        store.delete(CommitFile.path(7));
        assertThatThrownBy(() -> feedUpTo(8)).hasMessageContaining(CommitFile.path(7) + " is missing");
    }

    @ParameterizedTest
    @CsvSource({"1, true", "2, true", "1, false", "2, false"})
    void anEntryThatLostItsLastLinesIsNamed(int linesKept, boolean countsItsActions) {
        feedUpTo(7);
        String whole = new String(store.read(CommitFile.path(5)).orElseThrow(), UTF_8);
        if (!countsItsActions) {
            whole = whole.replace(TruncationCheck.ACTION_COUNT, "other");
            store.replace(CommitFile.path(5), whole.getBytes(UTF_8));
            assertThat(writer().state()).isPresent();
        }
        store.replace(
                CommitFile.path(5),
                whole.lines().limit(linesKept).collect(Collectors.joining("\n")).getBytes(UTF_8));

        assertThatThrownBy(writer()::state).hasMessageContaining(CommitFile.path(5) + " is damaged");
    }

    @Test
    void aRunningWriterStopsOnceItsCheckpointMeetsADamagedEntry() {
        feedUpTo(7);
        store.replace(CommitFile.path(5), new byte[0]);
        assertThatThrownBy(() -> feedUpTo(11)).hasMessageContaining(CommitFile.path(5) + " is damaged");
    }

    @Test
    void noNewLogIsStartedOverTheFilesOfALostOne() {
        feedUpTo(3);
        store.list(LogListing.DIRECTORY).forEach(file -> store.delete(file.path()));
        assertThatThrownBy(() -> new Feeder(writer(), "")).hasMessageContaining("its log is missing");
        assertThat(store.list(LogListing.DIRECTORY)).isEmpty();
    }

    @Test
    void aLogThatLostItsStartOrWasDeletedIsRefused() {
        feedUpTo(3);
        store.delete(CommitFile.path(0));
        assertThatThrownBy(() -> open().state())
                .isInstanceOf(TableException.class)
                .hasMessageContaining("is missing");
        store.list("").forEach(file -> store.delete(file.path()));
        assertThatThrownBy(() -> feeder.table().state()).hasMessageContaining("deleted or replaced");
    }

    private Table writer() {
        return open(store, Map.of("delta.checkpoint.interval", "10"));
    }

    private void feedUpTo(long version) {
        while (feeder.table().state().orElseThrow().version() < version) {
            feeder.feed("", IDS, "{'id':1}");
        }
    }

    private static Verify.Report verify(Table table) {
        return Verify.run(table, Clock.systemUTC(), Verify.Contents.UNREAD);
    }
}
