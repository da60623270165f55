package io.varve.table.directory;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.store.MemoryStore;
import io.varve.table.CommitRequest;
import io.varve.table.MemoryTable;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.Update;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.apache.avro.SchemaBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DirectoryLogTest extends MemoryTable {
    @Test
    void aCommitCostsTheSameRequestsHoweverLongTheLog() {
        List<String> early = requestsOfACommit();
        fillLog(500);

        assertThat(requestsOfACommit()).isEqualTo(early);
    }

    @Test
    void aHoleIsNamedByWhatNeedsTheEntry() {
        load(P0, "a", "b");
        CommitRequest slow = compaction();
        long removal = land(table.commit(compaction()));
        publish();
        store.delete(DirectoryLog.entryPath(removal));

        String hole = DirectoryLog.entryPath(removal) + " is missing";
        assertThatThrownBy(open(store).commit(slow)::attempt).hasMessageContaining(hole);
        assertThatThrownBy(() -> table.changes(0, Long.MAX_VALUE)).hasMessageContaining(hole);
    }

    @Test
    void aNewestVersionThatGoesBackwardsIsFatal() {
        store.delete(DirectoryLog.entryPath(1));
        assertThatThrownBy(table::state)
                .isInstanceOf(TableException.class)
                .hasMessageContaining("went back from version 1 to version 0");

        store.delete(DirectoryLog.entryPath(0));
        assertThatThrownBy(() -> table.create(LAYOUT)).hasMessageContaining("went back from version 1 to nothing");
    }

    @Test
    void strayFilesInTheLogAreNoEntries() {
        for (String name :
                List.of("0.commit", ".DS_Store", "9999999999999999999.commit", "0000000000000000001.commit.bak")) {
            store.create(DirectoryLog.ENTRIES + "/" + name, new byte[] {1});
        }

        assertThat(open(store).state().orElseThrow().version()).isEqualTo(1);
    }

    @Test
    void aNewerFormatIsRefusedBeforeAnythingElseInItIsRead() {
        store.create(DirectoryLog.entryPath(2), "{\"format\":99,\"version\":\"two\"}".getBytes(UTF_8));

        assertThatThrownBy(() -> fillLog(1))
                .isInstanceOf(TableException.class)
                .hasMessageContainingAll(DirectoryLog.entryPath(2), "log format 99", "Upgrade Varve");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            .*           | ''                | format
            .*           | []                | format
            ,"layout".*  | ''                | end-of-input
            $            | {"format":1}      | Trailing
            "format":1   | "format":0        | format
            "version":1  | "version":7       | version
            "rows":0,    | ''                | rows
            "rows":0     | "rows":0.5        | rows
            "rows":0     | "rows":0,"rows":9 | rows
            "sources":   | "origins":        | sources
            0,null,      | 0,"7",            | partitions
            0,null,      | 4294967297,null,  | partitions
            "key":       | "schema":"x","key": | schema
            """)
    void aDamagedEntryIsNamedAndNeverTakenForAnEmptyOne(String pattern, String replacement, String cause) {
        String path = DirectoryLog.entryPath(1);
        store.replace(path, text(path).replaceFirst(pattern, replacement).getBytes(UTF_8));

        assertThatThrownBy(open(store)::state)
                .isInstanceOf(TableException.class)
                .hasMessageContainingAll(store.url() + "/" + path + " is damaged", cause, "Restore it");
    }

    @Test
    void anEntryWithAnyOneByteChangedIsReadOrRefusedAndNeverABug() {
        table.update(state -> Update.ofSchema(
                SchemaBuilder.record("row").fields().optionalLong("id").endRecord(), List.of()));
        long version = land(table.commit(batch(P0, "a")));
        String path = DirectoryLog.entryPath(version);
        byte[] whole = store.read(path).orElseThrow();
        int refused = 0;
        for (int i = 0; i < whole.length; i++) {
            byte[] changed = whole.clone();
            changed[i] ^= 1;
            store.replace(path, changed);
            try {
                assertThat(open(store).state().orElseThrow().version()).isEqualTo(version);
            } catch (TableException e) {
                assertThat(e).hasMessageContaining(path);
                refused++;
            }
        }
        assertThat(refused).isGreaterThan(whole.length / 2);
    }

    @Test
    void aChangeThatNamesAFileOutsideTheTableIsDamaged() {
        land(table.commit(batch(P0, "a")));
        String path = store.list(DirectoryLog.CHANGES).get(0).path();
        store.replace(
                path,
                text(path)
                        .replace("\"removed\":[]", "\"removed\":[\"../users/f.json\"]")
                        .getBytes(UTF_8));

        assertThatThrownBy(() -> publish())
                .isInstanceOf(TableException.class)
                .hasMessageContaining(path + " is damaged");
    }

    @Test
    void aMissingChangeIsNamed() {
        land(table.commit(batch(P0, "a")));
        String path = store.list(DirectoryLog.CHANGES).get(0).path();
        store.delete(path);

        assertThatThrownBy(() -> publish())
                .isInstanceOf(TableException.class)
                .hasMessageContainingAll(path + " is missing", "expiry rule");
    }

    private List<String> requestsOfACommit() {
        List<String> requests = new ArrayList<>();
        Table counted = open(store.through(new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                requests.add(operation);
                return call.get();
            }
        }));
        land(counted.commit(batch(P0, "a")));
        PendingCommits.of(counted).publish(pending -> true);
        return requests;
    }
}
