package io.varve.table.log;

import io.varve.common.UserException;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.RemovedFiles;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The state after another, while it is put together. What is not set is carried over. */
public final class StateBuilder {
    private final TableState base;
    private final Instant time;
    private final String author;
    private final SortedMap<SourcePartition, Progress> sources;
    private final SortedMap<String, String> properties;
    private Layout layout;
    private @Nullable StoredSchema schema;
    private List<String> key;
    private long lastRemoval;
    private long rows;

    public StateBuilder(TableState base, TableContext context) {
        this.base = base;
        time = Instant.ofEpochMilli(context.clock().millis());
        author = context.author();
        sources = new TreeMap<>(base.sources());
        properties = new TreeMap<>(base.properties());
        layout = base.layout();
        schema = base.storedSchema();
        key = base.key();
        lastRemoval = base.lastRemoval();
        rows = base.rows();
    }

    /** Version 0 of a new table. */
    static TableState first(Layout layout, TableContext context) {
        TableState nothing =
                new TableState(-1, -1, Instant.EPOCH, "", layout, null, List.of(), Map.of(), -1, Map.of(), 0);
        return new StateBuilder(nothing, context).build();
    }

    void apply(Update update) {
        Schema next = update.schema();
        if (next != null) {
            // Schema.equals overlooks aliases and docs, so the texts are compared.
            String text = StoredSchema.textOf(next);
            if (schema == null || !schema.text().equals(text)) {
                schema = readBack(next, text);
            }
        }
        if (update.key() != null) {
            key = List.copyOf(update.key());
        }
        update.sources().forEach(this::progress);
        update.properties().forEach(this::property);
    }

    void apply(CommitRequest request) {
        apply(request.update());
        request.offsets()
                .forEach((source, range) ->
                        progress(source, base.progress(source).after(range)));
        if (!request.removed().paths().isEmpty()) {
            removesFiles();
        }
        RemovedFiles removed = request.removed();
        if (removed.isCounted()) {
            // The rows of a file that Varve did not write were never counted.
            long gone = removed.paths().stream()
                    .filter(path -> FileNames.isOurs(path) && !FileNames.isSideFile(path))
                    .mapToLong(path -> removed.rows().getOrDefault(path, 0L)
                            - removed.deletedRows().getOrDefault(path, 0L))
                    .sum();
            addRows(request.added().stream().mapToLong(StagedFile::tableRows).sum() - gone);
        } else if (request.kind() != TableChange.Kind.COMPACT) {
            rows = TableState.UNCOUNTED;
        }
    }

    private static StoredSchema readBack(Schema schema, String text) {
        try {
            StoredSchema.parse(text);
        } catch (UserException e) {
            throw new TableException(
                    "The table's new schema was not committed, since it could not be read back: " + e.getMessage()
                            + ". Rename or drop that field with an SMT.",
                    e);
        }
        return new StoredSchema(schema, text);
    }

    /** Starts a table that never had a row again, under another layout. Its offsets and properties stay. */
    void replaceLayout(Layout other) {
        layout = other;
        schema = null;
        key = List.of();
    }

    public void progress(SourcePartition source, Progress progress) {
        if (progress.equals(Progress.UNKNOWN)) {
            sources.remove(source);
        } else {
            sources.put(source, progress);
        }
    }

    /** An empty value removes the property. */
    public void property(String name, String value) {
        if (value.isEmpty()) {
            properties.remove(name);
        } else {
            properties.put(name, value);
        }
    }

    public void removesFiles() {
        lastRemoval = base.version() + 1;
    }

    public void addRows(long count) {
        if (rows != TableState.UNCOUNTED) {
            rows += count;
        }
    }

    public boolean changesNothing() {
        StoredSchema before = base.storedSchema();
        return (schema == null || (before != null && schema.text().equals(before.text())))
                && layout.equals(base.layout())
                && key.equals(base.key())
                && properties.equals(base.properties())
                && sources.equals(base.sources());
    }

    public TableState build() {
        long version = base.version() + 1;
        return new TableState(
                version,
                version,
                time,
                author,
                layout,
                schema,
                key,
                Collections.unmodifiableSortedMap(sources),
                lastRemoval,
                Collections.unmodifiableSortedMap(properties),
                rows);
    }
}
