package io.varve.spark.materialize;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.PeekingIterator;
import io.varve.cdc.fold.RowKey;
import io.varve.spark.data.Frames;
import io.varve.spark.data.Tasks;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicReference;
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
record EventShuffle(Supplier<SparkSession> spark, long localBytes) {
    /** How many times {@code localBytes} the events may take in memory, and the files that are written again. */
    private static final int LOCAL_FACTOR = 16;

    private static final int EVENT_OVERHEAD = 300;

    /** Reads on any machine. */
    interface Read<T> extends Serializable {
        Stream<T> of(InputSplit input);
    }

    /** Says which events belong together. */
    interface Route extends Serializable {
        int slot(ChangeEvent event);
    }

    /** Takes all events of one slot, in {@link ChangeEvent#order}. */
    interface Reduce<R> extends Serializable {
        R of(int slot, Iterator<ChangeEvent> events) throws IOException;
    }

    /**
     * One pass over the events.
     *
     * @param kafkaOrder whether offsets alone order the events of a partition
     * @param tasks how many tasks share the slots
     * @param weight how many bytes of files a slot's reduce reads beside its events
     */
    record Pass<R>(
            Read<ChangeEvent> read,
            Route route,
            boolean kafkaOrder,
            int tasks,
            IntToLongFunction weight,
            Reduce<R> reduce) {}

    /** All that the inputs give, which must be little. */
    <T> List<T> collect(List<InputSplit> inputs, Read<T> read) {
        return isSmall(inputs)
                ? inputs.stream().flatMap(input -> all(read, input).stream()).toList()
                : Tasks.gather(spark.get(), inputs, input -> all(read, input));
    }

    /** The result of each slot that has events. */
    <R> List<R> run(List<InputSplit> inputs, Pass<R> pass) {
        return (isSmall(inputs) ? inMemory(inputs, pass) : Optional.<Map<Integer, List<ChangeEvent>>>empty())
                .filter(slots -> slots.keySet().stream()
                                .mapToLong(pass.weight()::applyAsLong)
                                .sum()
                        <= LOCAL_FACTOR * localBytes)
                .map(slots -> reduceLocally(pass, slots))
                .orElseGet(() -> onSpark(inputs, pass));
    }

    private boolean isSmall(List<InputSplit> inputs) {
        return inputs.stream()
                        .mapToLong(input -> input.ofTarget() ? input.bytes() / LOCAL_FACTOR : input.bytes())
                        .sum()
                <= localBytes;
    }

    private static <T> List<T> all(Read<T> read, InputSplit input) {
        try (Stream<T> items = read.of(input)) {
            return items.toList();
        }
    }

    /** Empty if the files were small only by being well compressed. */
    private Optional<Map<Integer, List<ChangeEvent>>> inMemory(List<InputSplit> inputs, Pass<?> pass) {
        Map<Integer, List<ChangeEvent>> slots = new TreeMap<>();
        long room = LOCAL_FACTOR * localBytes;
        for (InputSplit input : inputs) {
            try (Stream<ChangeEvent> events = pass.read().of(input)) {
                for (Iterator<ChangeEvent> each = events.iterator(); each.hasNext(); ) {
                    ChangeEvent event = each.next();
                    room -= EVENT_OVERHEAD
                            + event.row().length
                            + Objects.toString(event.patch(), "").length();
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

    /** If a slot fails, this still waits for the others, so that none writes a file after the run has cleaned up. */
    private static <R> List<R> reduceLocally(Pass<R> pass, Map<Integer, List<ChangeEvent>> slots) {
        AtomicReference<RuntimeException> failure = new AtomicReference<>();
        List<R> results = slots.entrySet().parallelStream()
                .filter(slot -> failure.get() == null)
                .<R>mapMulti((slot, out) -> {
                    slot.getValue().sort(ChangeEvent.order(pass.kafkaOrder()));
                    try {
                        out.accept(
                                pass.reduce().of(slot.getKey(), slot.getValue().iterator()));
                    } catch (IOException e) {
                        failure.compareAndSet(null, new UncheckedIOException(e));
                    } catch (RuntimeException e) {
                        failure.compareAndSet(null, e);
                    }
                })
                .toList();
        if (failure.get() != null) {
            throw failure.get();
        }
        return results;
    }

    private <R> List<R> onSpark(List<InputSplit> inputs, Pass<R> pass) {
        Read<ChangeEvent> read = pass.read();
        Route route = pass.route();
        Reduce<R> reduce = pass.reduce();
        boolean kafkaOrder = pass.kafkaOrder();
        JavaRDD<InternalRow> rows = Tasks.flatMap(spark.get(), inputs, input -> {
            Stream<ChangeEvent> events = read.of(input);
            TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> events.close());
            return events.map(event -> toRow(route.slot(event), event, kafkaOrder))
                    .iterator();
        });
        Dataset<Row> sorted = Frames.of(spark.get(), rows, columns())
                .repartition(pass.tasks(), functions.col("slot"))
                .sortWithinPartitions("slot", "key", "partition", "rank", "offset", "op");
        return Tasks.gather(sorted, part -> bySlot(part, reduce));
    }

    private record Slotted(int slot, ChangeEvent event) {}

    private static <R> List<R> bySlot(Iterator<InternalRow> rows, Reduce<R> reduce) throws IOException {
        PeekingIterator<Slotted> all = new PeekingIterator<>(() -> rows.hasNext() ? fromRow(rows.next()) : null);
        List<R> results = new ArrayList<>();
        while (all.hasNext()) {
            int slot = all.peek().slot();
            results.add(reduce.of(
                    slot,
                    new PeekingIterator<>(() -> all.hasNext() && all.peek().slot() == slot
                            ? all.next().event()
                            : null)));
        }
        return results;
    }

    private static InternalRow toRow(int slot, ChangeEvent event, boolean kafkaOrder) {
        Coordinates at = event.at();
        RowKey oldKey = event.oldKey();
        return new GenericInternalRow(new @Nullable Object[] {
            slot,
            event.key().bytes(),
            at.partition(),
            kafkaOrder ? null : UTF8String.fromString(event.rank()),
            at.offset(),
            event.op().number(),
            UTF8String.fromString(at.position()),
            at.time(),
            oldKey == null ? null : oldKey.bytes(),
            event.unchanged().toByteArray(),
            event.row(),
            UTF8String.fromString(event.patch())
        });
    }

    private static Slotted fromRow(InternalRow row) {
        Coordinates at = new Coordinates(
                row.getInt(2), row.getLong(4), Objects.toString(row.getUTF8String(6), null), row.getLong(7));
        return new Slotted(
                row.getInt(0),
                new ChangeEvent(
                        Operation.of(row.getInt(5)),
                        at,
                        new RowKey(row.getBinary(1)),
                        row.isNullAt(8) ? null : new RowKey(row.getBinary(8)),
                        BitSet.valueOf(row.getBinary(9)),
                        row.getBinary(10),
                        Objects.toString(row.getUTF8String(11), null)));
    }

    /** No constant, since Spark's types take long to load, and a run that stays in this JVM does not need them. */
    private static StructType columns() {
        return new StructType()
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
                .add("row", DataTypes.BinaryType)
                .add("patch", DataTypes.StringType);
    }
}
