package io.varve.table.directory;

import io.varve.common.UserException;
import io.varve.table.Layout;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.Update;
import io.varve.table.log.StoredSchema;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The entry after {@code base}, while it is put together. What is not set is carried over. */
final class EntryBuilder {
    private final LogEntry base;
    private final long version;
    private final String id;
    private final Instant time;
    private final String author;
    private final SortedMap<SourcePartition, Progress> sources;
    private final SortedMap<String, String> properties;
    private final List<LogEntry.Pending> pending;
    private @Nullable StoredSchema schema;
    private @Nullable String change;
    private Layout layout;
    private List<String> key;
    private long lastRemoval;
    private long lastUndo;
    private long oldest;
    private long rows;

    EntryBuilder(LogEntry base, TableContext surroundings) {
        this.base = base;
        version = base.version() + 1;
        id = newId(surroundings);
        time = Instant.ofEpochMilli(surroundings.clock().millis());
        author = surroundings.author();
        sources = new TreeMap<>(base.sources());
        properties = new TreeMap<>(base.properties());
        pending = new ArrayList<>(base.pending());
        schema = base.schema();
        layout = base.layout();
        key = base.key();
        lastRemoval = base.lastRemoval();
        lastUndo = base.lastUndo();
        oldest = base.oldest();
        rows = base.rows();
    }

    /** Version 0 of a new table. */
    static LogEntry first(Layout layout, TableContext surroundings) {
        LogEntry nothing = new LogEntry(
                -1,
                "",
                Instant.EPOCH,
                "",
                null,
                layout,
                null,
                List.of(),
                new TreeMap<>(),
                List.of(),
                -1,
                -1,
                0,
                0,
                new TreeMap<>());
        return new EntryBuilder(nothing, surroundings).build();
    }

    static String newId(TableContext surroundings) {
        HexFormat hex = HexFormat.of();
        return hex.toHexDigits(surroundings.random().nextLong())
                + hex.toHexDigits(surroundings.random().nextLong());
    }

    LogEntry base() {
        return base;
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

    void progress(SourcePartition source, Progress progress) {
        if (progress.equals(Progress.UNKNOWN)) {
            sources.remove(source);
        } else {
            sources.put(source, progress);
        }
    }

    void property(String name, String value) {
        if (value.isEmpty()) {
            properties.remove(name);
        } else {
            properties.put(name, value);
        }
    }

    /** Makes {@code files} this version's change; {@code held} takes no append until it is published. */
    void change(String changeId, FileChange files, Collection<SourcePartition> held) {
        change = changeId;
        if (!files.added().isEmpty() || !files.removed().isEmpty()) {
            pending.add(new LogEntry.Pending(
                    version, time, changeId, held.stream().sorted().toList()));
        }
        if (!files.removed().isEmpty()) {
            lastRemoval = version;
        }
        if (files.isUndo()) {
            lastUndo = version;
        }
    }

    void clear(Collection<Long> versions) {
        pending.removeIf(waiting -> versions.contains(waiting.version()));
    }

    void rows(long count) {
        rows = count;
    }

    void pruneBelow(long kept) {
        oldest = Math.max(oldest, kept);
    }

    boolean changesNothing() {
        StoredSchema before = base.schema();
        return change == null
                && layout.equals(base.layout())
                && (schema == null || (before != null && schema.text().equals(before.text())))
                && oldest == base.oldest()
                && key.equals(base.key())
                && pending.size() == base.pending().size()
                && properties.equals(base.properties())
                && sources.equals(base.sources());
    }

    LogEntry build() {
        return new LogEntry(
                version,
                id,
                time,
                author,
                change,
                layout,
                schema,
                key,
                Collections.unmodifiableSortedMap(sources),
                List.copyOf(pending),
                lastRemoval,
                lastUndo,
                oldest,
                rows,
                Collections.unmodifiableSortedMap(properties));
    }
}
