package io.varve.iceberg;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.store.Stores;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;

/** One writer of the table {@code orders} in a real store. Its files hold one byte, since no test here reads them. */
final class Orders {
    static final TableContext CONTEXT = TableContext.system("test", Runnable::run);
    static final Layout LAYOUT = new Layout("parquet", "dt=date($timestamp)", "UTC");
    static final String DAY = "dt=2026-03-01";

    final Table table;

    Orders(String lake, Map<String, String> settings) {
        table = Tables.format("iceberg")
                .open(new TableLocation(Stores.open(lake, settings), "orders"), settings, CONTEXT);
    }

    static SourcePartition partition(int number) {
        return new SourcePartition("", "orders", number);
    }

    /** Creates the table if need be, and takes a Kafka partition. */
    Orders claim(int number) {
        table.create(LAYOUT);
        table.update(state -> Update.ofSources(
                Map.of(partition(number), state.progress(partition(number)).withOwner("sink"))));
        return this;
    }

    TableState state() {
        return table.state().orElseThrow();
    }

    /** The partition's next record, in a file of its own. */
    CommitRequest batch(int number, String directory) {
        long expected = state().progress(partition(number)).nextOffset();
        long first = Math.max(0, expected);
        OffsetRange range = new OffsetRange(expected, first, first + 1, 0, 0, Progress.NONE);
        return CommitRequest.append("sink", Map.of(partition(number), range), List.of(stage(directory)));
    }

    StagedFile stage(String directory) {
        return stage(directory, 1);
    }

    StagedFile stage(String directory, long rows) {
        try (Staging staging = table.stage(PartitionValues.unknown(directory), FileNames.next(CONTEXT) + ".parquet")) {
            staging.out().write(0);
            return staging.finish(rows, List.of());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void load(int number, String directory) {
        assertThat(table.commit(batch(number, directory)).attempt()).isInstanceOf(Commit.Landed.class);
    }

    int files() {
        return table.snapshot("").files().size();
    }
}
