package io.varve.cli.verify;

import io.varve.table.TableState;
import io.varve.table.admin.Rewind;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Counts the rows that stand for each offset of one partition, against how many the log explains. */
final class OffsetCounts {
    private static final int ROWS_BETWEEN_PACKING = 1 << 22;

    /** A source that rows of this partition may come from; several if they do not name their topic or cluster. */
    private record Source(long end, Rewind.Reloaded reloaded) {}

    private final List<Source> sources = new ArrayList<>();
    /** The set at index n holds the offsets that were seen more than n times. */
    private final List<Roaring64NavigableMap> seen = new ArrayList<>();

    private final Roaring64NavigableMap duplicated = new Roaring64NavigableMap();
    private final Roaring64NavigableMap reloaded = new Roaring64NavigableMap();
    private long rows;

    OffsetCounts(RowOffsetReader.Partition partition, TableState state) {
        Map<SourcePartition, Rewind.Reloaded> notes = Rewind.reloaded(state);
        state.sources().forEach((source, progress) -> {
            if (source.partition() == partition.number()
                    && (partition.topic().isEmpty() || partition.topic().equals(source.topic()))) {
                Rewind.Reloaded note = notes.getOrDefault(source, new Rewind.Reloaded(0, 0, 0));
                sources.add(new Source(Math.max(progress.nextOffset(), note.to()), note));
            }
        });
    }

    void add(long offset) {
        int before = 0;
        while (before < seen.size() && seen.get(before).contains(offset)) {
            before++;
        }
        if (before == 0 || explain(offset, before + 1)) {
            if (before == seen.size()) {
                seen.add(new Roaring64NavigableMap());
            }
            seen.get(before).addLong(offset);
        }
        // Offsets come in long runs, which then take a few bytes each.
        if (++rows % ROWS_BETWEEN_PACKING == 0) {
            seen.forEach(Roaring64NavigableMap::runOptimize);
        }
    }

    /** The offsets with more rows than the log explains. */
    Roaring64NavigableMap duplicated() {
        return duplicated;
    }

    /** The offsets with more than one row because an operator went back. */
    Roaring64NavigableMap reloaded() {
        return reloaded;
    }

    /** Whether equal offsets may be different records. */
    boolean isAmbiguous() {
        return sources.size() > 1;
    }

    private boolean explain(long offset, int copies) {
        int once = 0;
        int again = 0;
        for (Source source : sources) {
            once += offset < source.end() ? 1 : 0;
            Rewind.Reloaded note = source.reloaded();
            again += note.from() <= offset && offset < note.to() ? note.times() : 0;
        }
        if (copies > once + again) {
            duplicated.addLong(offset);
            return false;
        }
        if (copies > once) {
            reloaded.addLong(offset);
        }
        return true;
    }
}
