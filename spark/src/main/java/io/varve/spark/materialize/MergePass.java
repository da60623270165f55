package io.varve.spark.materialize;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.KeyChanges;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowKey;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.TableShape;
import io.varve.table.file.DataFile;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Sends each event to the range of its key, and writes those ranges again. The target's rows are never shuffled, and a
 * file that gets no event is not opened.
 */
final class MergePass implements Serializable {
    private static final int SAMPLES_PER_RANGE = 100;
    private static final int MOST_RANGES = 20_000;

    private final SourceEvents source;
    private final KeyChanges keyChanges;
    private final TableShape target;
    private final List<DataFile> files;
    private final List<RowKey> firstKeys;

    /** @param files for each of {@code firstKeys} its file; none if the target starts afresh */
    private MergePass(
            SourceEvents source,
            KeyChanges keyChanges,
            TableShape target,
            List<DataFile> files,
            List<RowKey> firstKeys) {
        this.source = source;
        this.keyChanges = keyChanges;
        this.target = target;
        this.files = files;
        this.firstKeys = firstKeys;
    }

    /** On top of the target's rows. */
    static MergePass into(TargetTable target, List<KeyRange> ranges, SourceEvents source, KeyChanges keyChanges) {
        Map<String, DataFile> byPath = target.files().stream().collect(Collectors.toMap(DataFile::path, file -> file));
        return new MergePass(
                source,
                keyChanges,
                target.shape(),
                ranges.stream().map(KeyRange::path).map(byPath::get).toList(),
                ranges.stream().map(KeyRange::first).toList());
    }

    /** Into an empty table. A sample cuts the keys into ranges that leave each file room to double. */
    static MergePass afresh(
            TargetTable target,
            EventShuffle shuffle,
            List<InputSplit> inputs,
            SourceEvents source,
            KeyChanges keyChanges) {
        TableShape shape = target.shape();
        long bytes = inputs.stream().mapToLong(InputSplit::bytes).sum();
        long ranges = Math.min(
                MOST_RANGES,
                1 + Math.max(2 * source.batch().size() / RangeWriter.rowsPerFile(shape), bytes / shape.targetBytes()));
        List<RowKey> firstKeys = new ArrayList<>(List.of(RowKey.EMPTY));
        if (ranges > 1) {
            long oneIn = Math.max(1, source.batch().size() / (ranges * SAMPLES_PER_RANGE));
            List<RowKey> sample = shuffle
                    .collect(
                            inputs,
                            input -> source.read(input, EventReader.Detail.KEYS)
                                    .filter(event -> isSampled(event.at(), oneIn))
                                    .map(ChangeEvent::key))
                    .stream()
                    .sorted()
                    .toList();
            for (long i = 1; i < ranges && !sample.isEmpty(); i++) {
                firstKeys.add(sample.get((int) (i * sample.size() / ranges)));
            }
        }
        return new MergePass(
                source,
                keyChanges,
                shape,
                List.of(),
                firstKeys.stream().distinct().toList());
    }

    private static boolean isSampled(Coordinates at, long oneIn) {
        // Offsets can keep step with keys, so they are scrambled first.
        return (((at.offset() + 31L * at.partition()) * 0x9E3779B97F4A7C15L) >>> 24) % oneIn == 0;
    }

    /** @param everyFile whether files that no event touches are written again too */
    List<RangeWriter.Result> run(EventShuffle shuffle, List<InputSplit> events, boolean everyFile, RunTag tag) {
        List<InputSplit> inputs = new ArrayList<>(events);
        if (!files.isEmpty()) {
            IntStream read = everyFile
                    ? IntStream.range(0, files.size())
                    : keyChanges.storedOrigins().mapToInt(this::range).distinct();
            read.forEach(range -> inputs.add(new InputSplit(true, range, List.of(files.get(range)))));
        }
        boolean carryOvers = keyChanges.storedOrigins().findAny().isPresent();
        return shuffle.run(
                inputs,
                new EventShuffle.Pass<>(
                        input -> input.ofTarget() ? ofTarget(input, carryOvers, everyFile) : ofSource(input),
                        event -> range(event.key()),
                        source.table().kafkaOrder(),
                        // Spark places ranges by their hashes, so with no more tasks than ranges many would share one.
                        Math.min(2 * firstKeys.size() - 1, MOST_RANGES),
                        range -> files.isEmpty() ? 0 : files.get(range).bytes(),
                        (range, sorted) -> new RangeWriter(source.table(), target, tag)
                                .write(files.isEmpty() ? List.of() : List.of(files.get(range)), sorted)));
    }

    private int range(RowKey key) {
        int found = Collections.binarySearch(firstKeys, key);
        return found >= 0 ? found : Math.max(0, -found - 2);
    }

    private Stream<ChangeEvent> ofSource(InputSplit input) {
        return keyChanges.withCarryOvers(source.read(input, EventReader.Detail.ROWS));
    }

    private Stream<ChangeEvent> ofTarget(InputSplit input, boolean carryOvers, boolean rewrite) {
        // It stands before all other events of its key.
        ChangeEvent first = ChangeEvent.of(
                Operation.REWRITE, new Coordinates(-1, 0, null, Coordinates.NO_TIME), firstKeys.get(input.index()));
        return Stream.concat(
                rewrite ? Stream.of(first) : Stream.empty(),
                RangeWriter.read(source.table(), target, carryOvers ? input.files() : List.of())
                        .flatMap(stored -> keyChanges.carryOversFrom(stored.key(), stored.row())));
    }
}
