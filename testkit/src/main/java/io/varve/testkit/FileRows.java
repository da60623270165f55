package io.varve.testkit;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericFixed;
import org.apache.avro.generic.GenericRecord;
import org.jspecify.annotations.Nullable;

/** A table's rows as DuckDB or Apache Avro read them, in one set of Java types that can be compared. */
public final class FileRows {
    private FileRows() {}

    public static List<Map<String, Object>> parquet(DuckDb duck, Path table) {
        String files = "read_parquet(" + DuckDb.literal(table + "/*.parquet") + ", union_by_name = true)";
        StringJoiner columns = new StringJoiner(", ");
        List<String> times = new ArrayList<>();
        for (List<Object> column : duck.rows("DESCRIBE FROM " + files)) {
            String name = '"' + column.get(0).toString().replace("\"", "\"\"") + '"';
            String type = column.get(1).toString();
            // The driver's own classes cannot hold every date that DuckDB can.
            if (type.startsWith("DATE") || type.startsWith("TIMESTAMP")) {
                times.add(column.get(0).toString());
                columns.add(name + "::VARCHAR" + (type.endsWith("[]") ? "[] AS " : " AS ") + name);
            } else {
                columns.add(name);
            }
        }
        List<Map<String, Object>> rows = duck.query("SELECT " + columns + " FROM " + files);
        rows.forEach(row -> row.replaceAll((name, value) -> fromDuck(value, times.contains(name))));
        return rows;
    }

    private static @Nullable Object fromDuck(@Nullable Object value, boolean time) {
        if (value instanceof List<?> list) {
            return list.stream().map(item -> fromDuck(item, time)).toList();
        }
        if (value instanceof Map<?, ?> map) {
            Map<Object, Object> plain = new LinkedHashMap<>();
            map.forEach((key, member) -> plain.put(key, fromDuck(member, false)));
            return plain;
        }
        return time && value != null ? Moment.parse((String) value) : scalar(value);
    }

    @SuppressWarnings("unchecked")
    public static List<Map<String, Object>> avro(Path table) throws IOException {
        List<Map<String, Object>> rows = new ArrayList<>();
        try (Stream<Path> files = Files.list(table)) {
            for (Path file : files.filter(f -> f.toString().endsWith(".avro")).toList()) {
                try (var reader = new DataFileReader<GenericRecord>(file.toFile(), new GenericDatumReader<>())) {
                    reader.forEach(row -> rows.add((Map<String, Object>) fromAvro(row.getSchema(), row)));
                }
            }
        }
        return rows;
    }

    public static @Nullable Object fromAvro(Schema type, @Nullable Object value) {
        if (value == null) {
            return null;
        }
        Map<Object, Object> members = new LinkedHashMap<>();
        switch (type.getType()) {
            case UNION -> {
                return fromAvro(type.getTypes().get(GenericData.get().resolveUnion(type, value)), value);
            }
            case ARRAY -> {
                return ((Collection<?>) value)
                        .stream()
                                .map(item -> fromAvro(type.getElementType(), item))
                                .toList();
            }
            case RECORD ->
                type.getFields()
                        .forEach(f -> members.put(
                                Objects.requireNonNullElse(f.getProp("varve.name"), f.name()),
                                fromAvro(f.schema(), ((GenericRecord) value).get(f.pos()))));
            case MAP ->
                ((Map<?, ?>) value).forEach((k, v) -> members.put(k.toString(), fromAvro(type.getValueType(), v)));
            default -> {
                return leaf(type, value instanceof GenericFixed fixed ? ByteBuffer.wrap(fixed.bytes()) : value);
            }
        }
        return members;
    }

    private static @Nullable Object leaf(Schema type, Object value) {
        if (type.getLogicalType() instanceof LogicalTypes.Decimal decimal) {
            return new BigDecimal(new BigInteger(bytesOf((ByteBuffer) value)), decimal.getScale());
        }
        return switch (Objects.toString(type.getProp("logicalType"))) {
            case "date" -> Moment.of(Moment.Kind.DATE, (Integer) value);
            case "timestamp-millis" -> Moment.of(Moment.Kind.INSTANT, TimeUnit.MILLISECONDS.toMicros((Long) value));
            case "timestamp-micros" -> Moment.of(Moment.Kind.INSTANT, (Long) value);
            case "local-timestamp-micros" -> Moment.of(Moment.Kind.LOCAL, (Long) value);
            default -> scalar(value);
        };
    }

    private static @Nullable Object scalar(@Nullable Object value) {
        if (value instanceof Byte || value instanceof Short || value instanceof Integer) {
            return ((Number) value).longValue();
        }
        if (value instanceof byte[] bytes) {
            return ByteBuffer.wrap(bytes);
        }
        boolean plain = value instanceof Number || value instanceof Boolean || value instanceof ByteBuffer;
        return plain || value == null ? value : value.toString();
    }

    static byte[] bytesOf(ByteBuffer buffer) {
        byte[] bytes = new byte[buffer.remaining()];
        buffer.duplicate().get(bytes);
        return bytes;
    }
}
