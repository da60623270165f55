package io.varve.benchmarks.harness;

import java.io.IOException;
import java.math.BigInteger;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.io.Encoder;

/**
 * A column of a workload, and how its values are drawn.
 *
 * @param isTime whether text in it is a time, which one sink may write as text and another as a timestamp
 */
record Column(String name, Schema schema, boolean isTime, Writer writer) {

    /** Writes one value as Avro binary, and returns its {@link Checksum} digest. */
    interface Writer {
        long write(long row, SplittableRandom random, Encoder out) throws IOException;
    }

    /** Draws a number that is not negative. */
    interface Numbers {
        long next(long row, SplittableRandom random);
    }

    interface Texts {
        String next(long row, SplittableRandom random);
    }

    static Texts oneOf(String... texts) {
        return (row, random) -> texts[random.nextInt(texts.length)];
    }

    /** An int or a long. */
    static Column whole(String name, Schema.Type type, Numbers numbers) {
        return number(name, Schema.create(type), numbers, 1);
    }

    static Column timestamp(String name, Numbers millis) {
        return number(name, LogicalTypes.timestampMillis().addToSchema(Schema.create(Schema.Type.LONG)), millis, 1000);
    }

    /** One of Debezium's times that are sent as a number. */
    static Column debeziumTime(String name, Schema.Type type, String kind, Numbers numbers) {
        return number(name, debeziumTime(type, kind), numbers, 1);
    }

    static Column zonedTimestamp(String name, Numbers micros) {
        return new Column(name, debeziumTime(Schema.Type.STRING, "ZonedTimestamp"), true, (row, random, out) -> {
            long value = micros.next(row, random);
            out.writeString(Instant.EPOCH.plus(value, ChronoUnit.MICROS).toString());
            return value;
        });
    }

    static Column flag(String name) {
        return new Column(name, Schema.create(Schema.Type.BOOLEAN), false, (row, random, out) -> {
            boolean value = random.nextBoolean();
            out.writeBoolean(value);
            return value ? 1 : 0;
        });
    }

    static Column fraction(String name, Numbers hundredths) {
        return new Column(name, Schema.create(Schema.Type.DOUBLE), false, (row, random, out) -> {
            long value = hundredths.next(row, random);
            out.writeDouble(value / 100.0);
            return value;
        });
    }

    static Column decimal(String name, Numbers hundredths) {
        Schema schema = LogicalTypes.decimal(12, 2).addToSchema(Schema.create(Schema.Type.BYTES));
        return new Column(name, schema, false, (row, random, out) -> {
            long value = hundredths.next(row, random);
            out.writeBytes(BigInteger.valueOf(value).toByteArray());
            return value;
        });
    }

    /** The texts are ASCII, and not empty. */
    static Column text(String name, Texts texts) {
        return new Column(name, Schema.create(Schema.Type.STRING), false, (row, random, out) -> {
            String value = texts.next(row, random);
            out.writeString(value);
            return Checksum.digest(value);
        });
    }

    /** The same column with up to {@code most} values in a list. */
    Column list(int most) {
        return new Column(name, Schema.createArray(schema), isTime, (row, random, out) -> {
            int count = random.nextInt(most + 1);
            long digest = 0;
            out.writeArrayStart();
            out.setItemCount(count);
            for (int i = 0; i < count; i++) {
                digest += writer.write(row, random, out);
            }
            out.writeArrayEnd();
            return digest;
        });
    }

    /** The same column, NULL in this share of the rows. */
    Column nullIn(int percent) {
        return new Column(
                name, Schema.createUnion(Schema.create(Schema.Type.NULL), schema), isTime, (row, random, out) -> {
                    boolean present = random.nextInt(100) >= percent;
                    out.writeIndex(present ? 1 : 0);
                    return present ? writer.write(row, random, out) : Checksum.NULL;
                });
    }

    static Schema record(String name, List<Column> columns) {
        List<Schema.Field> fields = columns.stream()
                .map(column -> new Schema.Field(column.name, column.schema))
                .toList();
        return Schema.createRecord(name, null, null, false, fields);
    }

    private static Column number(String name, Schema schema, Numbers numbers, int digestUnits) {
        return new Column(name, schema, false, (row, random, out) -> {
            long value = numbers.next(row, random);
            out.writeLong(value);
            return value * digestUnits;
        });
    }

    private static Schema debeziumTime(Schema.Type type, String kind) {
        Schema schema = Schema.create(type);
        schema.addProp("connect.name", "io.debezium.time." + kind);
        return schema;
    }
}
