package io.varve.spark.data;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.cdc.KafkaColumns;
import io.varve.common.UserException;
import io.varve.row.Columns;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Unit;
import io.varve.spark.codec.SparkRowDecoder;
import io.varve.spark.codec.SparkTypes;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelSource;
import io.varve.table.layout.Partitioning;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.DateTimeUtils;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Finds a stored row's directory, as the sink would have for its record. For one thread. */
public final class RowDirectories {
    private static final long NANOS = 1_000_000_000;

    private final Partitioning partitioning;
    private final List<String> columns = new ArrayList<>();
    private final Map<LevelSource, Getter> getters = new HashMap<>();
    private final SparkRowDecoder decoder;

    private interface Getter {
        @Nullable
        Object get(Object from);
    }

    /** @throws UserException if the rows do not hold what a level is made from */
    public RowDirectories(Partitioning partitioning, Schema schema) {
        this.partitioning = partitioning;
        for (Level level : partitioning.levels()) {
            getters.put(level.source(), getter(level.source(), schema));
        }
        decoder = new SparkRowDecoder(schema, columns);
    }

    /** @throws UserException if a value has no directory */
    public String of(byte[] bytes) {
        InternalRow row = decoder.decode(bytes, 0, bytes.length);
        return partitioning.directory(
                source -> Objects.requireNonNull(getters.get(source)).get(row));
    }

    private Getter getter(LevelSource source, Schema schema) {
        List<String> path = switch (source.kind()) {
            case FIELD -> source.path();
            case TIMESTAMP -> List.of(KafkaColumns.TIMESTAMP);
            case TOPIC -> List.of(KafkaColumns.TOPIC);
            case PARTITION -> List.of(KafkaColumns.PARTITION);
            case HEADER -> List.of(KafkaColumns.HEADERS);
            case KEY ->
                source.path().isEmpty() || schema.getField(KafkaColumns.KEY) != null
                        ? Stream.concat(Stream.of(KafkaColumns.KEY), source.path().stream())
                                .toList()
                        : source.path();
            case NOW, SCHEMA -> throw missing(source, "stored rows do not tell it");
        };
        Schema.Field field = field(schema, path.get(0), source);
        if (!columns.contains(path.get(0))) {
            columns.add(path.get(0));
        }
        Getter rest = source.kind() == LevelSource.Kind.HEADER
                ? headers -> header((ArrayData) headers, source.path().get(0))
                : inside(field.schema(), path.subList(1, path.size()), source);
        return step(columns.indexOf(path.get(0)), field, rest);
    }

    private static Getter step(int index, Schema.Field field, Getter rest) {
        DataType type = SparkTypes.typeOf(field.schema());
        return row -> ((InternalRow) row).isNullAt(index) ? null : rest.get(((InternalRow) row).get(index, type));
    }

    private static Getter inside(Schema nullable, List<String> path, LevelSource source) {
        Schema type = Columns.withoutNull(nullable);
        if (path.isEmpty()) {
            return leaf(type, source);
        }
        List<String> below = path.subList(1, path.size());
        if (type.getType() == Schema.Type.MAP) {
            return entry(
                    path.get(0), SparkTypes.typeOf(type.getValueType()), inside(type.getValueType(), below, source));
        }
        Schema.Field field = field(type, path.get(0), source);
        return step(field.pos(), field, inside(field.schema(), below, source));
    }

    private static Getter entry(String name, DataType type, Getter rest) {
        UTF8String key = UTF8String.fromString(name);
        return from -> {
            MapData map = (MapData) from;
            for (int i = 0; i < map.numElements(); i++) {
                if (map.keyArray().getUTF8String(i).equals(key)
                        && !map.valueArray().isNullAt(i)) {
                    return rest.get(map.valueArray().get(i, type));
                }
            }
            return null;
        };
    }

    /** From Spark's internal value to the classes that {@link Level} takes. */
    private static Getter leaf(Schema schema, LevelSource source) {
        ColumnType type = ColumnType.of(schema);
        if (!(type instanceof ColumnType.Leaf)) {
            throw missing(source, "it is not a single value");
        } else if (type == Primitive.DATE) {
            return days -> LocalDate.ofEpochDay((Integer) days);
        } else if (type instanceof Time time) {
            long nanosPerUnit = NANOS / time.unit().perSecond();
            return units -> LocalTime.ofNanoOfDay(((Number) units).longValue() * nanosPerUnit % (86_400 * NANOS));
        } else if (type instanceof Timestamp timestamp) {
            return units -> {
                Instant instant = timestamp.unit() == Unit.NANOS
                        ? Instant.ofEpochSecond(0, (Long) units)
                        : DateTimeUtils.microsToInstant((Long) units);
                return timestamp.utc() ? instant : LocalDateTime.ofInstant(instant, ZoneOffset.UTC);
            };
        }
        return value -> value instanceof Decimal decimal
                ? decimal.toJavaBigDecimal()
                : value instanceof UTF8String text ? text.toString() : value;
    }

    private static @Nullable String header(ArrayData headers, String name) {
        for (int i = headers.numElements() - 1; i >= 0; i--) {
            InternalRow header = headers.getStruct(i, 2);
            if (header.getString(0).equals(name)) {
                return header.isNullAt(1) ? null : new String(header.getBinary(1), UTF_8);
            }
        }
        return null;
    }

    private static Schema.Field field(Schema record, String name, LevelSource source) {
        List<Schema.Field> fields = record.getType() == Schema.Type.RECORD ? record.getFields() : List.of();
        return fields.stream()
                .filter(field -> Columns.name(field).equals(name))
                .findFirst()
                .orElseThrow(() -> missing(
                        source,
                        "there is no " + name + " among "
                                + fields.stream().map(Columns::name).toList()));
    }

    private static UserException missing(LevelSource source, String cause) {
        return new UserException("Cannot partition by " + source + ": " + cause + ". Name a column.");
    }
}
