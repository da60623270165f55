package io.varve.table.admin;

import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Finds offsets that more than one commit loaded. */
final class Overlaps {
    private Overlaps() {}

    static List<Finding> in(List<TableChange> changes, TableState state) {
        Map<SourcePartition, Rewind.Reloaded> reloaded = Rewind.reloaded(state);
        Map<SourcePartition, NavigableMap<Long, Long>> loaded = new HashMap<>();
        List<Finding> findings = new ArrayList<>();
        for (TableChange change : changes) {
            change.offsets().forEach((source, offsets) -> {
                for (Range twice : add(loaded.computeIfAbsent(source, unseen -> new TreeMap<>()), offsets)) {
                    Rewind.Reloaded wanted = reloaded.get(source);
                    boolean asked = wanted != null && wanted.from() <= twice.from() && twice.to() <= wanted.to();
                    String subject = source + " offsets " + twice.from() + " to " + (twice.to() - 1);
                    findings.add(new Finding(
                            asked ? Finding.Kind.RELOADED_OFFSETS : Finding.Kind.OVERLAPPING_OFFSETS,
                            subject,
                            "Version " + change.version() + " loaded " + subject + " again"
                                    + (asked ? ", after a rewind." : ", though no rewind asked for that.")));
                }
            });
        }
        return findings;
    }

    /** Merges the offsets into disjoint ranges, kept as start and end, and returns the parts that were there already. */
    private static List<Range> add(NavigableMap<Long, Long> ranges, OffsetRange offsets) {
        List<Range> shared = new ArrayList<>();
        long from = offsets.firstOffset();
        long to = offsets.nextOffset();
        for (Map.Entry<Long, Long> range = ranges.floorEntry(offsets.nextOffset());
                range != null && range.getValue() >= offsets.firstOffset();
                range = ranges.floorEntry(offsets.nextOffset())) {
            Range both = new Range(
                    Math.max(range.getKey(), offsets.firstOffset()), Math.min(range.getValue(), offsets.nextOffset()));
            if (both.from() < both.to()) {
                shared.add(0, both);
            }
            from = Math.min(from, range.getKey());
            to = Math.max(to, range.getValue());
            ranges.remove(range.getKey());
        }
        ranges.put(from, to);
        return shared;
    }

    private record Range(long from, long to) {}
}
