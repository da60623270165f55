package io.varve.spark.materialize;

import io.varve.spark.data.Frames;
import io.varve.spark.data.Tasks;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.IntToLongFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;

/**
 * Reads events, and hands them over sorted. Spark does the work, unless there is so little that this JVM is done before
 * Spark would have started, which is the case in most runs after the first.
 *
 * @param localBytes the most that this JVM takes on, in bytes of source files
 */
record Shuffle(Supplier<SparkSession> spark, long localBytes) {
    /** How many times {@code localBytes} the events may take in memory, and the files that are written again. */
    private static final int LOCAL_FACTOR = 16;

    private static final int EVENT_OVERHEAD = 300;

    private static final StructType COLUMNS = new StructType()
            .add("slot", DataTypes.IntegerType)
            .add("key", DataTypes.BinaryType)
            .add("partition", DataTypes.IntegerType)
            .add("rank", DataTypes.StringType)
            .add("offset", DataTypes.LongType)
            .add("op", DataTypes.IntegerType)
            .add("position", DataTypes.StringType)
            .add("time", DataTypes.LongType)
            .add("old_key", DataTypes.BinaryType)
            .add("unchanged", DataTypes.BinaryType)
            .add("row", DataTypes.BinaryType);

    /** Reads on any machine. */
    interface Read<T> extends Serializable {
        Stream<T> of(Input input);
    }

    /** Says which events belong together. */
    interface Route extends Serializable {
        int slot(Event event);
    }

    /** Takes all events of one slot, in {@link #order}. */
    interface Reduce<R> extends Serializable {
        R of(int slot, Iterator<Event> events) throws IOException;
    }

    /**
     * One pass over the events.
     *
     * @param byPosition whether positions order events before offsets do
     * @param tasks how many tasks share the slots
     * @param weight how many bytes of files a slot's reduce reads beside its events
     */
    record Pass<R>(
            Read<Event> read, Route route, boolean byPosition, int tasks, IntToLongFunction weight, Reduce<R> reduce) {}

    /** By key, and each key's events partition by partition. */
    static Comparator<Event> order(boolean byPosition) {
        return Comparator.comparing(Event::key)
                .thenComparingInt(event -> event.place().partition())
                .thenComparing(event -> byPosition ? event.rank() : "")
                .thenComparingLong(event -> event.place().offset())
                .thenComparing(Event::op);
    }

    /** All that the inputs give, which must be little. */
    <T> List<T> collect(List<Input> inputs, Read<T> read) {
        Tasks.Work<Input, List<T>> work = input -> all(read, input);
        List<List<T>> parts = isSmall(inputs)
                ? inputs.stream().map(input -> all(read, input)).toList()
                : Tasks.run(spark.get(), inputs, work);
        return parts.stream().flatMap(List::stream).toList();
    }

    /** The result of each slot that has events. */
    <R> List<R> run(List<Input> inputs, Pass<R> pass) {
        return (isSmall(inputs) ? inMemory(inputs, pass) : Optional.<Map<Integer, List<Event>>>empty())
                .filter(slots -> slots.keySet().stream()
                                .mapToLong(pass.weight()::applyAsLong)
                                .sum()
                        <= LOCAL_FACTOR * localBytes)
                .map(slots -> slots.entrySet().parallelStream()
                        .map(slot -> reduce(pass, slot.getKey(), slot.getValue()))
                        .toList())
                .orElseGet(() -> onSpark(inputs, pass));
    }

    private boolean isSmall(List<Input> inputs) {
        return inputs.stream()
                        .mapToLong(input -> input.ofTarget() ? input.bytes() / LOCAL_FACTOR : input.bytes())
                        .sum()
                <= localBytes;
    }

    private static <T> List<T> all(Read<T> read, Input input) {
        try (Stream<T> items = read.of(input)) {
            return items.toList();
        }
    }

    /** Empty if the files were small only by being well compressed. */
    private Optional<Map<Integer, List<Event>>> inMemory(List<Input> inputs, Pass<?> pass) {
        Map<Integer, List<Event>> slots = new TreeMap<>();
        long room = LOCAL_FACTOR * localBytes;
        for (Input input : inputs) {
            try (Stream<Event> events = pass.read().of(input)) {
                for (Iterator<Event> each = events.iterator(); each.hasNext(); ) {
                    Event event = each.next();
                    room -= EVENT_OVERHEAD + event.row().length;
                    if (room < 0) {
                        return Optional.empty();
                    }
                    slots.computeIfAbsent(pass.route().slot(event), slot -> new ArrayList<>())
                            .add(event);
                }
            }
        }
        return Optional.of(slots);
    }

    private static <R> R reduce(Pass<R> pass, int slot, List<Event> events) {
        events.sort(order(pass.byPosition()));
        try {
            return pass.reduce().of(slot, events.iterator());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private <R> List<R> onSpark(List<Input> inputs, Pass<R> pass) {
        Read<Event> read = pass.read();
        Route route = pass.route();
        Reduce<R> reduce = pass.reduce();
        boolean byPosition = pass.byPosition();
        JavaRDD<InternalRow> rows = Tasks.flatMap(spark.get(), inputs, input -> {
            Stream<Event> events = read.of(input);
            TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> events.close());
            return events.map(event -> toRow(route.slot(event), event, byPosition))
                    .iterator();
        });
        Dataset<Row> sorted = Frames.of(spark.get(), rows, COLUMNS)
                .repartition(pass.tasks(), functions.col("slot"))
                .sortWithinPartitions("slot", "key", "partition", "rank", "offset", "op");
        return Tasks.run(sorted, part -> bySlot(part, reduce)).stream()
                .flatMap(List::stream)
                .toList();
    }

    private record Slotted(int slot, Event event) {}

    private static <R> List<R> bySlot(Iterator<InternalRow> rows, Reduce<R> reduce) throws IOException {
        Ahead<Slotted> all = new Ahead<>(() -> rows.hasNext() ? fromRow(rows.next()) : null);
        List<R> results = new ArrayList<>();
        while (all.hasNext()) {
            int slot = all.peek().slot();
            results.add(reduce.of(
                    slot,
                    new Ahead<>(() -> all.hasNext() && all.peek().slot() == slot
                            ? all.next().event()
                            : null)));
        }
        return results;
    }

    private static InternalRow toRow(int slot, Event event, boolean byPosition) {
        Place place = event.place();
        Key oldKey = event.oldKey();
        return new GenericInternalRow(new @Nullable Object[] {
            slot,
            event.key().bytes(),
            place.partition(),
            byPosition ? UTF8String.fromString(event.rank()) : null,
            place.offset(),
            event.op().number(),
            UTF8String.fromString(place.position()),
            place.time(),
            oldKey == null ? null : oldKey.bytes(),
            event.unchanged().toByteArray(),
            event.row()
        });
    }

    private static Slotted fromRow(InternalRow row) {
        Place place =
                new Place(row.getInt(2), row.getLong(4), Objects.toString(row.getUTF8String(6), null), row.getLong(7));
        return new Slotted(
                row.getInt(0),
                new Event(
                        Op.of(row.getInt(5)),
                        place,
                        new Key(row.getBinary(1)),
                        row.isNullAt(8) ? null : new Key(row.getBinary(8)),
                        BitSet.valueOf(row.getBinary(9)),
                        row.getBinary(10)));
    }
}
