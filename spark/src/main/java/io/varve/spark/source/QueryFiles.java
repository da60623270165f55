package io.varve.spark.source;

import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.spark.source.filter.DirectoryFilter;
import io.varve.table.Capability;
import io.varve.table.Layout;
import io.varve.table.PendingCommits;
import io.varve.table.Requests;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.layout.LevelFunction;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.catalyst.expressions.Expression;

/** The files that a batch query reads: each commit whole or not at all, and no file that is not yet in place. */
final class QueryFiles {
    /** Past this, one listing of the table takes fewer requests. */
    private static final int MOST_DIRECTORIES = 64;

    private QueryFiles() {}

    /** The value files in the directories that the filters may match, checked against the log. */
    static Snapshot of(LoadedTable loaded, List<Expression> filters) {
        Table table = loaded.table();
        Optional<Snapshot> narrow = loaded.address().supports(Capability.DIRECTORY_LISTING) && !filters.isEmpty()
                ? narrow(loaded, filters)
                : Optional.empty();
        CommittedFiles committed =
                loaded.committed(narrow.orElseGet(() -> PendingCommits.of(table).preview("")));
        Snapshot snapshot = committed.snapshot();
        List<TableChange> unseen = new ArrayList<>();
        for (PendingCommits.Pending pending : PendingCommits.of(table).at(snapshot.state())) {
            table.changes(pending.version() - 1, pending.version()).stream()
                    .filter(change -> !PendingVersions.isInPlace(table.store(), change))
                    .forEach(unseen::add);
        }
        List<DataFile> all = new Snapshot(
                        snapshot.state(), PendingVersions.without(table.store(), snapshot.files(), unseen))
                .dataFiles();
        List<DataFile> files = loaded.shape(snapshot.state())
                .map(shape -> new DirectoryFilter(shape, filters))
                .map(directories -> all.stream()
                        .filter(file -> directories.mayMatch(file.directory()))
                        .toList())
                .orElse(List.of());
        // Counting all old files would cost a query on a few directories far more than its own reading.
        if (narrow.isEmpty() && files.size() == all.size()) {
            committed.requireWhole(files, loaded::spark);
        } else {
            committed.requireInPlace(files);
        }
        return new Snapshot(snapshot.state(), files);
    }

    /** Lists only the top directories that can match. Empty if that saves nothing, or if a writer gets in between. */
    private static Optional<Snapshot> narrow(LoadedTable loaded, List<Expression> filters) {
        Table table = loaded.table();
        TableState state = table.state().orElseThrow();
        Optional<DirectoryFilter> top =
                loaded.shape(state).flatMap(QueryFiles::topLevel).map(shape -> new DirectoryFilter(shape, filters));
        if (top.isEmpty() || top.get().mayMatch("") || !state.isFullyVisible()) {
            return Optional.empty();
        }
        List<String> matching = table.store().directories("").stream()
                .filter(top.get()::mayMatch)
                .sorted()
                .toList();
        if (matching.size() > MOST_DIRECTORIES) {
            return Optional.empty();
        }
        List<Snapshot> parts =
                Requests.map(TableAddress.tableContext().requests(), matching, PendingCommits.of(table)::preview);
        return parts.stream().allMatch(part -> part.state().version() == state.version())
                ? Optional.of(new Snapshot(
                        state,
                        parts.stream().flatMap(part -> part.files().stream()).toList()))
                : Optional.empty();
    }

    /** The table as if it had only its first level. A raw value may hold slashes, and so span several directories. */
    private static Optional<TableShape> topLevel(TableShape shape) {
        Layout layout = shape.layout();
        return shape.partitioning().levels().stream()
                .findFirst()
                .filter(level -> shape.partitioning().isHiveStyle() && level.function() != LevelFunction.RAW)
                .map(level -> new Layout(layout.fileFormat(), level.toString(), layout.timezone()))
                .map(top -> new TableShape(shape.address(), top, shape.schema(), shape.files(), shape.targetBytes()));
    }
}
