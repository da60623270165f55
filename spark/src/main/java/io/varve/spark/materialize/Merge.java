package io.varve.spark.materialize;

import io.varve.spark.data.RunTag;
import io.varve.spark.data.TableShape;
import io.varve.table.DataFile;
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
final class Merge implements Serializable {
    private static final int SAMPLES_PER_RANGE = 100;
    private static final int MOST_RANGES = 20_000;

    private final Batch batch;
    private final KeyChanges keyChanges;
    private final TableShape target;
    private final List<DataFile> files;
    private final List<Key> firstKeys;

    /** @param files for each of {@code firstKeys} its file; none if the target starts afresh */
    private Merge(Batch batch, KeyChanges keyChanges, TableShape target, List<DataFile> files, List<Key> firstKeys) {
        this.batch = batch;
        this.keyChanges = keyChanges;
        this.target = target;
        this.files = files;
        this.firstKeys = firstKeys;
    }

    /** On top of the target's rows. */
    static Merge into(Target target, List<Range> ranges, Batch batch, KeyChanges keyChanges) {
        Map<String, DataFile> byPath = target.files().stream().collect(Collectors.toMap(DataFile::path, file -> file));
        return new Merge(
                batch,
                keyChanges,
                target.shape(),
                ranges.stream().map(Range::path).map(byPath::get).toList(),
                ranges.stream().map(Range::first).toList());
    }

    /** Into an empty table. A sample cuts the keys into ranges that leave each file room to double. */
    static Merge afresh(Target target, Shuffle shuffle, List<Input> inputs, Batch batch, KeyChanges keyChanges) {
        TableShape shape = target.shape();
        long bytes = inputs.stream().mapToLong(Input::bytes).sum();
        long ranges = Math.min(
                MOST_RANGES,
                1 + Math.max(2 * batch.size() / RangeWriter.rowsPerFile(shape), bytes / shape.targetBytes()));
        List<Key> firstKeys = new ArrayList<>(List.of(Key.EMPTY));
        if (ranges > 1) {
            long oneIn = Math.max(1, batch.size() / (ranges * SAMPLES_PER_RANGE));
            List<Key> sample = shuffle
                    .collect(
                            inputs,
                            input -> batch.events(input, EventReader.Detail.KEYS)
                                    .filter(event -> isSampled(event.place(), oneIn))
                                    .map(Event::key))
                    .stream()
                    .sorted()
                    .toList();
            for (long i = 1; i < ranges && !sample.isEmpty(); i++) {
                firstKeys.add(sample.get((int) (i * sample.size() / ranges)));
            }
        }
        return new Merge(
                batch,
                keyChanges,
                shape,
                List.of(),
                firstKeys.stream().distinct().toList());
    }

    private static boolean isSampled(Place place, long oneIn) {
        // Offsets can keep step with keys, so they are scrambled first.
        return (((place.offset() + 31L * place.partition()) * 0x9E3779B97F4A7C15L) >>> 24) % oneIn == 0;
    }

    /** @param everyFile whether files that no event touches are written again too */
    List<RangeWriter.Result> run(Shuffle shuffle, List<Input> events, boolean everyFile, RunTag tag) {
        List<Input> inputs = new ArrayList<>(events);
        if (!files.isEmpty()) {
            IntStream read = everyFile
                    ? IntStream.range(0, files.size())
                    : keyChanges.donorsInTarget().mapToInt(this::range).distinct();
            read.forEach(range -> inputs.add(new Input(true, range, List.of(files.get(range)))));
        }
        boolean donors = keyChanges.donorsInTarget().findAny().isPresent();
        return shuffle.run(
                inputs,
                new Shuffle.Pass<>(
                        input -> input.ofTarget() ? ofTarget(input, donors, everyFile) : ofSource(input),
                        event -> range(event.key()),
                        !batch.table().kafkaOrder(),
                        // Spark places ranges by their hashes, so with no more tasks than ranges many would share one.
                        Math.min(2 * firstKeys.size() - 1, MOST_RANGES),
                        range -> files.isEmpty() ? 0 : files.get(range).bytes(),
                        (range, sorted) -> new RangeWriter(batch.table(), target, tag)
                                .write(files.isEmpty() ? List.of() : List.of(files.get(range)), sorted)));
    }

    private int range(Key key) {
        int found = Collections.binarySearch(firstKeys, key);
        return found >= 0 ? found : Math.max(0, -found - 2);
    }

    private Stream<Event> ofSource(Input input) {
        Stream<Event> events = batch.events(input, EventReader.Detail.ROWS);
        return keyChanges.isEmpty()
                ? events
                : events.flatMap(event -> event.op() == Op.DELETE
                        ? Stream.of(event)
                        : Stream.concat(Stream.of(event), keyChanges.giftsOf(event.key(), event.place(), event.row())));
    }

    private Stream<Event> ofTarget(Input input, boolean donors, boolean touch) {
        // It stands before all other events of its key.
        Event first = Event.of(Op.TOUCH, new Place(-1, 0, null, Place.NO_TIME), firstKeys.get(input.index()));
        return Stream.concat(
                touch ? Stream.of(first) : Stream.empty(),
                RangeWriter.read(batch.table(), target, donors ? input.files() : List.of())
                        .flatMap(stored -> keyChanges.giftsOf(stored.key(), null, stored.row())));
    }
}
