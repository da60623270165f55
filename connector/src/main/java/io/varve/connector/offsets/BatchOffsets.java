package io.varve.connector.offsets;

import io.varve.table.TableState;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The offset ranges of one sealed batch. */
public final class BatchOffsets {
    private final List<PartitionOffsets> partitions = new ArrayList<>();
    private final Map<SourcePartition, OffsetRange> ranges = new LinkedHashMap<>();

    /** Seals the open range of each partition that has one. */
    BatchOffsets(Collection<PartitionOffsets> all) {
        for (PartitionOffsets offsets : all) {
            if (offsets.hasRangeToSeal()) {
                partitions.add(offsets);
                ranges.put(offsets.assigned().source(), offsets.sealRange());
            }
        }
    }

    public Map<SourcePartition, OffsetRange> ranges() {
        return Collections.unmodifiableMap(ranges);
    }

    /** Whether a table that committed the batch has gone back behind it. */
    public boolean isUndoneIn(TableState state) {
        return ranges.entrySet().stream()
                .anyMatch(range -> state.progress(range.getKey()).nextOffset()
                        < range.getValue().nextOffset());
    }

    void published() {
        partitions.forEach(PartitionOffsets::oldestRangePublished);
    }
}
