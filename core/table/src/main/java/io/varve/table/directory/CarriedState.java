package io.varve.table.directory;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.table.Append;
import io.varve.table.Layout;
import io.varve.table.Rewrite;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.log.StoredSchema;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A log entry that another format carries inside its own commits, so that all formats have one stored form and one
 * conflict rule. Nothing in it is ever pending.
 */
public final class CarriedState {
    private final LogEntry entry;

    private CarriedState(LogEntry entry) {
        this.entry = entry;
    }

    public static CarriedState first(Layout layout, TableContext surroundings) {
        return new CarriedState(EntryBuilder.first(layout, surroundings));
    }

    /**
     * Reads {@link #text}.
     *
     * @param earlier a state whose parsed schema is used again if it is the same
     */
    public static CarriedState read(String place, String text, @Nullable CarriedState earlier) {
        StoredSchema known = earlier == null ? null : earlier.entry.schema();
        return new CarriedState(Json.read(place, text.getBytes(UTF_8), root -> EntryJson.read(root, known)));
    }

    public static String writeSpans(Map<SourcePartition, OffsetRange> spans) {
        return new String(
                FileChangeJson.write(new FileChange(TableChange.Kind.APPEND, spans, List.of(), List.of(), -1)), UTF_8);
    }

    public static Map<SourcePartition, OffsetRange> readSpans(String place, String text) {
        return Json.read(place, text.getBytes(UTF_8), FileChangeJson::read).spans();
    }

    /** The wait after each lost race of one commit; it is given the time at which the try began. */
    public static LongConsumer backoff(TableContext surroundings) {
        return new Backoff(surroundings)::afterTryFrom;
    }

    public String text() {
        return new String(EntryJson.write(entry), UTF_8);
    }

    public TableState state() {
        return entry.state();
    }

    /**
     * This state at a later version of the log, which other engines wrote.
     *
     * @param lastRemoval no version above it removed files
     */
    public CarriedState at(long version, long lastRemoval) {
        boolean removedSince = lastRemoval > entry.version();
        return new CarriedState(new LogEntry(
                version,
                entry.id(),
                entry.time(),
                entry.author(),
                null,
                entry.layout(),
                entry.schema(),
                entry.key(),
                entry.sources(),
                List.of(),
                removedSince ? lastRemoval : entry.lastRemoval(),
                entry.lastUndo(),
                entry.oldest(),
                removedSince ? TableState.UNCOUNTED : entry.rows(),
                entry.properties()));
    }

    /** Why an append cannot follow this state, if it cannot. */
    public Optional<String> conflict(Append append) {
        return new AppendPlan(append).conflict(entry);
    }

    public CarriedState after(Append append, TableContext surroundings) {
        return next(surroundings, new AppendPlan(append)::apply);
    }

    public CarriedState after(Rewrite rewrite, TableContext surroundings) {
        return next(surroundings, draft -> {
            draft.apply(rewrite.update());
            draft.change(
                    "", new FileChange(TableChange.Kind.REPLACE, Map.of(), List.of(), rewrite.inputs(), -1), List.of());
            draft.rows(rewrite.rowsAfter(entry.rows()));
        });
    }

    public CarriedState after(Update update, TableContext surroundings) {
        return next(surroundings, draft -> draft.apply(update));
    }

    public CarriedState withLayout(Layout layout, TableContext surroundings) {
        return next(surroundings, draft -> draft.replaceLayout(layout));
    }

    public boolean isChangedBy(Update update, TableContext surroundings) {
        EntryBuilder draft = new EntryBuilder(entry, surroundings);
        draft.apply(update);
        return !draft.changesNothing();
    }

    private CarriedState next(TableContext surroundings, Consumer<EntryBuilder> change) {
        EntryBuilder draft = new EntryBuilder(entry, surroundings);
        change.accept(draft);
        return new CarriedState(draft.build()).at(entry.version() + 1, -1);
    }
}
