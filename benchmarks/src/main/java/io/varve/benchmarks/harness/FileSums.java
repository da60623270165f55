package io.varve.benchmarks.harness;

import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.avro.LogicalTypes.TimestampMillis;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericFixed;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.util.Utf8;
import org.jspecify.annotations.Nullable;

/** Takes the {@link Checksum} of a sink's files, with DuckDB for Parquet and Apache Avro's reader for Avro. */
final class FileSums {
    private FileSums() {}

    static Checksum of(List<Path> files, Workload workload) {
        Checksum checksum = new Checksum(workload);
        List<Path> parquet = new ArrayList<>();
        for (Path file : files) {
            if (file.toString().endsWith(".avro")) {
                addAvro(file, workload.columns(), checksum);
            } else {
                parquet.add(file);
            }
        }
        if (!parquet.isEmpty()) {
            addParquet(parquet, workload.columns(), checksum);
        }
        return checksum;
    }

    private static void addParquet(List<Path> files, List<Column> columns, Checksum checksum) {
        String from = files.stream()
                .map(DuckDb::literal)
                .collect(Collectors.joining(", ", " FROM read_parquet([", "], hive_partitioning = false)"));
        try (DuckDb duck = new DuckDb()) {
            duck.execute("SET threads = " + Runtime.getRuntime().availableProcessors());
            Map<String, String> types = new HashMap<>();
            duck.rows("DESCRIBE" + from)
                    .forEach(row -> types.put(String.valueOf(row.get(0)), String.valueOf(row.get(1))));
            StringBuilder select = new StringBuilder("SELECT count(*)");
            for (Column column : columns) {
                String type = Objects.requireNonNull(types.get(column.name()), () -> "No column " + column.name());
                select.append(", sum(coalesce(%s, %d) %% %d * (id %% %d + 1))"
                        .formatted(
                                digestInSql(column, type),
                                Checksum.NULL,
                                Checksum.DIGEST_MODULUS,
                                Checksum.WEIGHT_MODULUS));
            }
            checksum.addAll(duck.rows(select + from).get(0).stream()
                    .mapToLong(total -> ((Number) Objects.requireNonNull(total)).longValue())
                    .toArray());
        }
    }

    private static String digestInSql(Column column, String type) {
        String value = '"' + column.name() + '"';
        return switch (type.split("[ (]", 2)[0]) {
            case "TIMESTAMP" -> "epoch_us(" + value + ")";
            case "DATE" -> value + " - DATE '1970-01-01'";
            case "DOUBLE", "DECIMAL" -> "(" + value + " * 100)::BIGINT";
            case "VARCHAR" -> column.isTime() ? "epoch_us(" + value + "::TIMESTAMP)" : Checksum.digestOfText(value);
            case "VARCHAR[]" ->
                "coalesce(list_sum([" + Checksum.digestOfText("item") + " FOR item IN " + value + "])::BIGINT, 0)";
            // JSON with no schema has a timestamp as a plain count of milliseconds.
            default ->
                value + "::BIGINT" + (column.schema().getLogicalType() instanceof TimestampMillis ? " * 1000" : "");
        };
    }

    private static void addAvro(Path file, List<Column> columns, Checksum checksum) {
        try (DataFileReader<GenericRecord> reader = new DataFileReader<>(file.toFile(), new GenericDatumReader<>())) {
            int[] positions = new int[columns.size()];
            int[] units = new int[columns.size()];
            for (int i = 0; i < positions.length; i++) {
                String name = columns.get(i).name();
                Schema.Field field =
                        Objects.requireNonNull(reader.getSchema().getField(name), () -> "No column " + name);
                positions[i] = field.pos();
                units[i] = field.schema().toString().contains("timestamp-millis") ? 1000 : 1;
            }
            GenericRecord row = null;
            while (reader.hasNext()) {
                row = reader.next(row);
                for (int i = 0; i < positions.length; i++) {
                    checksum.add(i, digest(row.get(positions[i]), columns.get(i), units[i]));
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read " + file, e);
        }
    }

    private static long digest(@Nullable Object value, Column column, int units) {
        if (value instanceof Double fraction) {
            return Math.round(fraction * 100);
        } else if (value instanceof Number whole) {
            return whole.longValue() * units;
        } else if (value instanceof CharSequence text && column.isTime()) {
            return ChronoUnit.MICROS.between(Instant.EPOCH, Instant.parse(text));
        } else if (value instanceof Utf8 text && text.getByteLength() > 0) {
            return Checksum.digest(text.getByteLength(), text.getBytes()[0], text.getBytes()[text.getByteLength() - 1]);
        } else if (value instanceof String text && !text.isEmpty()) {
            return Checksum.digest(text);
        } else if (value instanceof Boolean flag) {
            return flag ? 1 : 0;
        } else if (value instanceof ByteBuffer decimal) {
            byte[] unscaled = new byte[decimal.remaining()];
            decimal.get(decimal.position(), unscaled);
            return new BigInteger(unscaled).longValue();
        } else if (value instanceof GenericFixed decimal) {
            return new BigInteger(decimal.bytes()).longValue();
        } else if (value instanceof List<?> items) {
            long sum = 0;
            for (Object item : items) {
                sum += digest(item, column, units);
            }
            return sum;
        }
        return Checksum.NULL;
    }
}
