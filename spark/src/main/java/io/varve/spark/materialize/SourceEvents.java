package io.varve.spark.materialize;

import io.varve.cdc.fold.ChangeBatch;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.FoldOptions;
import io.varve.cdc.fold.KeyChanges;
import io.varve.cdc.fold.PartitionScan;
import io.varve.cdc.fold.PartitionState;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The events of one run, once a first pass has found which of them take effect.
 *
 * @param firstOffsets for each partition, the offset below which an earlier run has taken the events
 */
record SourceEvents(ChangeTable table, Map<Integer, Long> firstOffsets, ChangeBatch batch) implements Serializable {

    /** @param before the partitions as the earlier run left them */
    static SourceEvents scan(
            EventShuffle shuffle,
            ChangeTable table,
            List<InputSplit> inputs,
            Map<Integer, Long> firstOffsets,
            Map<Integer, PartitionState> before) {
        FoldOptions options = table.fold();
        EventShuffle.Pass<PartitionScan> pass = new EventShuffle.Pass<>(
                input -> readNew(table, firstOffsets, input, EventReader.Detail.COORDINATES),
                event -> event.at().partition(),
                options.kafkaOrder(),
                // Spark places slots by their hashes, so with no more tasks than partitions some would share one.
                options.kafkaOrder() && options.partitions() > 1 ? 3 * options.partitions() : 1,
                partition -> 0,
                (partition, events) -> new PartitionScan(
                        options, partition, before.getOrDefault(partition, PartitionState.EMPTY), events));
        return new SourceEvents(table, firstOffsets, new ChangeBatch(options, before, shuffle.run(inputs, pass)));
    }

    /** The events of some files that take effect. Close the stream. */
    Stream<ChangeEvent> read(InputSplit input, EventReader.Detail detail) {
        return batch.effective(readNew(table, firstOffsets, input, detail));
    }

    KeyChanges findKeyChanges(EventShuffle shuffle, List<InputSplit> inputs) {
        return KeyChanges.find(
                batch,
                filter -> shuffle.collect(
                        inputs, input -> read(input, EventReader.Detail.KEYS).filter(filter)));
    }

    private static Stream<ChangeEvent> readNew(
            ChangeTable table, Map<Integer, Long> firstOffsets, InputSplit input, EventReader.Detail detail) {
        return EventReader.read(table, input, detail)
                .filter(event -> event.at().offset()
                        >= firstOffsets.getOrDefault(event.at().partition(), 0L));
    }
}
