package io.varve.connector.row.column;

import io.varve.connector.row.RowOptions;
import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.connector.row.value.TimeOfDayText;
import io.varve.connector.row.value.TimeType;
import io.varve.row.binary.AvroOutput;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Unit;
import java.time.ZoneOffset;
import java.util.concurrent.TimeUnit;
import java.util.function.LongUnaryOperator;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** The columns of dates, times and timestamps. */
// Avro and Connect each have a Schema, so only one's Type can be qualified briefly.
// Connect's times are Dates.
@SuppressWarnings({"BadImport", "JavaUtilDate"})
public final class TimeColumns {
    /** A parameter of the timestamps that {@code column.types} declares, which are such whatever {@code file.types} is. */
    public static final String DECLARED = "varve.declared";

    /** Readers turn milliseconds into microseconds. This is the last midnight for which that works, both ways. */
    private static final long LAST_MILLI = 9_223_372_022_400_000L;

    /** The last midnight that fits the 52 bits in which Trino keeps the milliseconds of a timestamp with a zone. */
    private static final long LAST_ZONED_MILLI = 2_251_799_740_800_000L;

    private TimeColumns() {}

    /**
     * Null if the schema is to be written as the plain type beneath it.
     *
     * @param onCut runs for each value that loses its nanoseconds
     */
    public static @Nullable RowColumn of(Schema schema, RowOptions options, Runnable onCut) {
        Types types = options.types();
        TimeType type = TimeType.of(schema);
        if (types == Types.CONFLUENT && ConnectValues.parameter(schema, DECLARED) == null) {
            return type == null || !TimeType.isConnects(schema) ? null : confluent(type);
        }
        if (type == null) {
            return "io.debezium.time.StructuredZonedTime".equals(schema.name()) ? zonedTime() : null;
        }
        boolean portable = types == Types.PORTABLE;
        return switch (type.kind()) {
            case DATE -> counted(type, type.unit(), onCut, days -> Math.max(-Integer.MAX_VALUE, clamp(days)));
            case TIME -> portable ? timeAsText(type) : counted(type, type.unit(), onCut, withinDay(type.unit()));
            case LOCAL, INSTANT -> timestamp(type, options, TimeType.isDebeziums(schema), onCut);
        };
    }

    private static long clamp(long days) {
        return Math.min(days, Integer.MAX_VALUE);
    }

    private static RowColumn timestamp(TimeType type, RowOptions options, boolean debezium, Runnable onCut) {
        boolean portable = options.types() == Types.PORTABLE;
        TimeUnit stored;
        LongUnaryOperator finite;
        if (type.unit() == TimeUnit.MILLISECONDS) {
            // In microseconds, a database column keeps its type when ALTER changes its precision.
            stored = portable && debezium ? TimeUnit.MICROSECONDS : TimeUnit.MILLISECONDS;
            finite = portable && debezium ? ms -> readable(ms) * 1000 : TimeColumns::readable;
        } else if (type.unit() == TimeUnit.NANOSECONDS && portable) {
            stored = TimeUnit.MICROSECONDS;
            finite = nanos -> cut(nanos, onCut);
        } else {
            stored = type.unit();
            finite = LongUnaryOperator.identity();
        }
        long infinity = options.nearInfinity() && type.kind() == TimeType.Kind.INSTANT
                ? stored.convert(LAST_ZONED_MILLI, TimeUnit.MILLISECONDS)
                : stored == TimeUnit.MILLISECONDS ? LAST_MILLI : TimeType.INFINITY;
        return counted(
                type,
                stored,
                onCut,
                count -> infinite(count) ? Long.signum(count) * infinity : finite.applyAsLong(count));
    }

    private static boolean infinite(long count) {
        return Math.abs(count) == TimeType.INFINITY;
    }

    public static long readable(long millis) {
        if (Math.abs(millis) > LAST_MILLI) {
            throw TimeType.tooFar();
        }
        return millis;
    }

    private static long cut(long nanos, Runnable onCut) {
        if (nanos % 1000 != 0) {
            onCut.run();
        }
        return Math.floorDiv(nanos, 1000);
    }

    private static LongUnaryOperator withinDay(TimeUnit unit) {
        long day = unit.convert(1, TimeUnit.DAYS);
        return count -> {
            if (count < 0 || count > day) {
                throw new BadValueException(TimeOfDayText.format(unit.toNanos(count))
                        + " is not a time of day. With file.types=portable it is written as text.");
            }
            return count;
        };
    }

    private static RowColumn counted(TimeType type, TimeUnit stored, Runnable onCut, LongUnaryOperator store) {
        int ordinaryBytes = stored == type.unit() ? ordinaryBytes(type) : 0;
        long ordinaryBelow = (1L << (7 * ordinaryBytes)) >>> 1;
        UtcText utc =
                type.kind() == TimeType.Kind.INSTANT && type.unit() == TimeUnit.MICROSECONDS ? new UtcText() : null;
        return new RowColumn(
                avro(type.kind(), stored),
                new RowColumn.Writer() {
                    @Override
                    public void write(Object value, AvroOutput out) {
                        if (!(utc != null && value instanceof String text && utc.write(text, out))) {
                            long count = type.count(value, onCut);
                            out.writeLong(
                                    -ordinaryBelow < count && count < ordinaryBelow ? count : store.applyAsLong(count));
                        }
                    }

                    @Override
                    public boolean standsForNull(Object value) {
                        return value instanceof Struct parts && type.isOffCalendar(parts);
                    }
                },
                source -> source.getType() == Type.STRING
                        ? utc
                        : Copiers.number(source, number -> store.applyAsLong(type.count(number)), ordinaryBytes));
    }

    /** A count that takes at most this many bytes in Avro is far from every limit and from each form of infinity. */
    private static int ordinaryBytes(TimeType type) {
        return switch (type.kind()) {
            case DATE -> 4;
            case TIME -> 0;
            case LOCAL, INSTANT -> type.unit() == TimeUnit.MILLISECONDS ? 7 : 8;
        };
    }

    /** Confluent's files hold Connect's times as they come. */
    private static RowColumn confluent(TimeType type) {
        long perTick = type.unit().toMillis(1);
        boolean wide = type.kind() == TimeType.Kind.INSTANT;
        return new RowColumn(
                avro(type.kind(), type.unit()),
                (value, out) -> {
                    long count = Math.floorDiv(((java.util.Date) value).getTime(), perTick);
                    out.writeLong(wide ? count : Math.toIntExact(count));
                },
                source -> Copiers.same(source, wide ? Type.LONG : Type.INT));
    }

    private static RowColumn timeAsText(TimeType type) {
        TimeType exact = new TimeType(TimeType.Kind.TIME, TimeUnit.NANOSECONDS);
        return new RowColumn(org.apache.avro.Schema.create(Type.STRING), (value, out) -> {
            TimeType read = value instanceof String || value instanceof Struct ? exact : type;
            out.writeString(TimeOfDayText.format(read.unit().toNanos(read.count(value, () -> {}))));
        });
    }

    /** No file format has a time of day with an offset, so it is text, as Debezium's other modes send it. */
    private static RowColumn zonedTime() {
        return new RowColumn(org.apache.avro.Schema.create(Type.STRING), (value, out) -> {
            Struct parts = (Struct) value;
            long nanos = TimeUnit.SECONDS.toNanos(TimeType.secondsOfDay(parts)) + TimeType.nanos(parts);
            ZoneOffset offset = ZoneOffset.ofTotalSeconds((int) TimeType.part(parts, "offsetSeconds"));
            out.writeString(TimeOfDayText.format(nanos) + offset.getId());
        });
    }

    private static org.apache.avro.Schema avro(TimeType.Kind kind, TimeUnit unit) {
        Unit counted =
                unit == TimeUnit.MILLISECONDS ? Unit.MILLIS : unit == TimeUnit.MICROSECONDS ? Unit.MICROS : Unit.NANOS;
        return switch (kind) {
            case DATE -> RowColumn.logical(Type.INT, ColumnType.Primitive.DATE.avroName());
            case TIME ->
                RowColumn.logical(
                        counted == Unit.MILLIS ? Type.INT : Type.LONG, new ColumnType.Time(counted).avroName());
            case LOCAL, INSTANT ->
                RowColumn.logical(
                        Type.LONG, new ColumnType.Timestamp(counted, kind == TimeType.Kind.INSTANT).avroName());
        };
    }
}
