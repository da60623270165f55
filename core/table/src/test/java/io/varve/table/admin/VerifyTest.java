package io.varve.table.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.MemoryTable;
import io.varve.table.Table;
import io.varve.table.Update;
import io.varve.table.admin.Finding.Kind;
import io.varve.table.file.FileNames;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;

class VerifyTest extends MemoryTable {
    private final Verify.Contents lines =
            (state, file) -> OptionalLong.of(text(file.path()).lines().count());

    @Test
    void aTableWithAppendsRewritesAndPruningIsSound() {
        load(P0, "a", "b");
        land(table.commit(compaction()));
        publish();
        assertThat(findings()).isEmpty();

        pruneAll();
        load(P1, "c");
        Verify.Report report = Verify.run(table, clock, lines);
        assertThat(report.findings()).isEmpty();
        assertThat(report.beyondLog()).isEqualTo(1);
    }

    @Test
    void eachBadFileIsNamed() {
        String missing = load(P0, "a");
        String longer = load(P0, "b");
        String split = load(P0, "ccc");
        String copy = DAY + "/" + FileNames.next(context) + ".json";
        store.delete(missing);
        store.replace(longer, "bb".getBytes(UTF_8));
        store.replace(split, "c\nc".getBytes(UTF_8));
        store.create(copy, new byte[0]);
        store.create(DAY + "/orders+0+0.json", new byte[0]);

        assertThat(findings())
                .extracting(Finding::kind, Finding::subject, Finding::isFault)
                .containsExactlyInAnyOrder(
                        tuple(Kind.MISSING_FILE, missing, true),
                        tuple(Kind.WRONG_SIZE, longer, true),
                        tuple(Kind.WRONG_ROW_COUNT, split, true),
                        tuple(Kind.UNCOMMITTED_FILE, copy, true),
                        tuple(Kind.FOREIGN_FILE, DAY + "/orders+0+0.json", false));
    }

    @Test
    void aReplacedFileThatIsBackIsAFault() {
        String input = load(P0, "a");
        land(table.commit(compaction()));
        publish();
        store.create(input, "a".getBytes(UTF_8));

        assertThat(findings())
                .singleElement()
                .satisfies(finding -> assertThat(finding.message()).contains(input, "is back"));
    }

    @Test
    void aLostFileThatIsOlderThanTheLogShowsInTheCount() {
        String old = load(P0, "a", "b");
        pruneAll();
        store.delete(old);

        assertThat(findings())
                .singleElement()
                .satisfies(finding -> assertThat(finding.message()).contains("hold 1 row, where 2"));
    }

    @Test
    void aCopyOfAPrunedTableIsSoundThoughItsFilesAreNew() {
        String old = load(P0, "a");
        pruneAll();
        pass(Duration.ofHours(1));
        store.replace(old, "a".getBytes(UTF_8));

        assertThat(findings()).isEmpty();
    }

    @Test
    void theFilesOfADeletedLogAreToBeKept() {
        String only = load(P0, "a");
        store.list("_varve").forEach(file -> store.delete(file.path()));
        Table restarted = open(store);
        restarted.create(LAYOUT);

        assertThat(Verify.run(restarted, clock, lines).findings())
                .singleElement()
                .satisfies(finding -> {
                    assertThat(finding.isFault()).isTrue();
                    assertThat(finding.message())
                            .contains(only, "only copy", "kept-")
                            .doesNotContainIgnoringCase("delete");
                });
        store.create(only.replace(DAY + "/", DAY + "/kept-"), text(only).getBytes(UTF_8));
        store.delete(only);
        assertThat(Verify.run(restarted, clock, lines).findings()).noneMatch(Finding::isFault);
    }

    @Test
    void anOutageIsNotDamage() {
        load(P0, "a");
        Verify.Contents away = (state, file) -> {
            throw new IOException(new StoreException("timed out", true, null));
        };

        assertThatThrownBy(() -> Verify.run(table, clock, away)).isInstanceOf(StoreException.class);
    }

    @Test
    void aCompactionDuringTheCheckIsNoFault() {
        load(P0, "a", "b");
        CommitRequest compaction = compaction();
        Commit commit = table.commit(compaction);

        Verify.Report report = Verify.run(table, clock, (state, file) -> {
            land(commit);
            publish();
            return lines.read(state, file);
        });

        assertThat(report.findings()).isEmpty();
        assertThat(report.replaced()).isEqualTo(2);
    }

    @Test
    void aPendingVersionBecomesAFaultWithAge() {
        land(table.commit(batch(P0, "a")));
        assertThat(findings()).extracting(Finding::kind).containsExactly(Kind.PENDING_VERSION);

        pass(Duration.ofMinutes(2));
        assertThat(findings()).extracting(Finding::kind).containsExactly(Kind.STUCK_VERSION);
        assertThat(rows()).isEmpty();
    }

    @Test
    void offsetsLoadedAgainAreAFaultUnlessARewindAskedForThem() {
        load(P0, "a", "b", "c");
        Rewind.apply(table, Map.of(P0, 2L), clock);
        load(P0, "c");
        table.update(state -> Update.ofSources(Map.of(P0, state.progress(P0).movedTo(0))));
        load(P0, "a", "b");

        assertThat(findings())
                .extracting(Finding::kind, Finding::subject)
                .containsExactly(
                        tuple(Kind.RELOADED_OFFSETS, "orders-0 offsets 2 to 2"),
                        tuple(Kind.OVERLAPPING_OFFSETS, "orders-0 offsets 0 to 1"));
    }

    private List<Finding> findings() {
        return Verify.run(table, clock, lines).findings();
    }
}
