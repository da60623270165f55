package io.varve.testkit;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.jspecify.annotations.Nullable;

/** Seeded Avro schemas and values, written and read by Apache Avro itself. */
public final class RandomAvro {
    private static final List<String> TEXTS =
            List.of("", "a", "seven77", "eight888", "nine99999", "größe", "日本語", "🌊 wave", "nul\0", "x".repeat(200));
    private static final long[] EDGES = {0, 1, -1, 63, 64, -65, 1L << 55, Long.MAX_VALUE, Long.MIN_VALUE};

    private final Random random;
    private int names;

    public RandomAvro(long seed) {
        // Random's first values hardly differ between neighbouring seeds.
        random = new Random(seed * 0x9E3779B97F4A7C15L);
    }

    /** A record of every kind of type, nested up to the given depth. */
    public Schema record(int depth) {
        List<Schema.Field> fields = new ArrayList<>();
        for (int i = random.nextInt(6); i >= 0; i--) {
            fields.add(new Schema.Field("f" + fields.size(), type(depth)));
        }
        return Schema.createRecord("R" + names++, null, "random", false, fields);
    }

    private Schema type(int depth) {
        int choice = random.nextInt(10);
        if (choice < 6) {
            return single(depth);
        }
        List<Schema> branches = new ArrayList<>();
        Set<String> taken = new HashSet<>();
        for (int i = choice == 9 ? 4 : 1; i > 0; i--) {
            Schema branch = single(depth);
            if (taken.add(branch.getFullName())) {
                branches.add(branch);
            }
        }
        if (choice < 9 || random.nextBoolean()) {
            branches.add(Schema.create(Schema.Type.NULL));
        }
        Collections.shuffle(branches, random);
        return Schema.createUnion(branches);
    }

    private Schema single(int depth) {
        return switch (random.nextInt(depth > 0 ? 22 : 16)) {
            case 0 -> Schema.create(Schema.Type.BOOLEAN);
            case 1 -> Schema.create(Schema.Type.INT);
            case 2 -> Schema.create(Schema.Type.LONG);
            case 3 -> Schema.create(Schema.Type.FLOAT);
            case 4 -> Schema.create(Schema.Type.DOUBLE);
            case 5, 6 -> Schema.create(Schema.Type.STRING);
            case 7 -> Schema.create(Schema.Type.BYTES);
            case 8 -> Schema.createFixed("F" + names++, null, "random", 1 + random.nextInt(5));
            case 9 -> Schema.createEnum("E" + names++, null, "random", List.of("RED", "GREEN", "BLUE"));
            case 10 -> LogicalTypes.decimal(20, 4).addToSchema(Schema.create(Schema.Type.BYTES));
            case 11 -> LogicalTypes.decimal(16, 2).addToSchema(Schema.createFixed("D" + names++, null, "random", 9));
            case 12 -> LogicalTypes.date().addToSchema(Schema.create(Schema.Type.INT));
            case 13 -> LogicalTypes.timeMillis().addToSchema(Schema.create(Schema.Type.INT));
            case 14 -> LogicalTypes.timestampMillis().addToSchema(Schema.create(Schema.Type.LONG));
            case 15 -> LogicalTypes.timestampMicros().addToSchema(Schema.create(Schema.Type.LONG));
            case 16, 17 -> Schema.createArray(type(depth - 1));
            case 18 -> Schema.createMap(type(depth - 1));
            default -> record(depth - 1);
        };
    }

    /** A datum of Avro's generic model. */
    public @Nullable Object value(Schema schema) {
        String logical = String.valueOf(schema.getProp("logicalType"));
        return switch (schema.getType()) {
            case NULL -> null;
            case BOOLEAN -> Boolean.valueOf(random.nextBoolean());
            case INT -> Integer.valueOf(logical.equals("time-millis") ? random.nextInt(86_400_000) : (int) number());
            case LONG -> Long.valueOf(logical.equals("timestamp-millis") ? number() / 1000 : number());
            case FLOAT -> Float.valueOf(random.nextInt(20) == 0 ? Float.NaN : (float) random.nextGaussian());
            case DOUBLE -> Double.valueOf(random.nextInt(20) == 0 ? -0.0 : random.nextGaussian());
            case STRING -> pick(TEXTS);
            case ENUM -> new GenericData.EnumSymbol(schema, pick(schema.getEnumSymbols()));
            case BYTES ->
                ByteBuffer.wrap(
                        logical.equals("decimal")
                                ? BigInteger.valueOf(number()).toByteArray()
                                : bytes(random.nextInt(9)));
            case FIXED ->
                new GenericData.Fixed(
                        schema, logical.equals("decimal") ? nineBytes(number() / 1000) : bytes(schema.getFixedSize()));
            case UNION -> value(pick(schema.getTypes()));
            case ARRAY -> array(schema);
            case MAP -> map(schema);
            case RECORD -> {
                GenericData.Record record = new GenericData.Record(schema);
                schema.getFields().forEach(field -> record.put(field.pos(), value(field.schema())));
                yield record;
            }
        };
    }

    private List<@Nullable Object> array(Schema schema) {
        List<@Nullable Object> items = new ArrayList<>();
        for (int i = random.nextInt(4); i > 0; i--) {
            items.add(value(schema.getElementType()));
        }
        return items;
    }

    private Map<String, @Nullable Object> map(Schema schema) {
        Map<String, @Nullable Object> entries = new LinkedHashMap<>();
        for (int i = random.nextInt(4); i > 0; i--) {
            entries.put(pick(TEXTS), value(schema.getValueType()));
        }
        return entries;
    }

    /** The bytes with a few of them from {@code start} on changed, dropped or added. */
    public byte[] damage(byte[] data, int start) {
        int at = start + random.nextInt(data.length - start);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(data, 0, at);
        int kind = random.nextInt(4);
        if (kind == 1) {
            out.write(data[at] ^ (1 << random.nextInt(8)));
        } else if (kind == 2) {
            out.writeBytes(bytes(1 + random.nextInt(3)));
        } else if (kind == 3) {
            out.writeBytes(new byte[] {-2, -1, -1, -1, 15});
        }
        if (kind != 0) {
            out.write(data, at + 1, data.length - at - 1);
        }
        return out.toByteArray();
    }

    /** A record in Confluent's wire format. With {@code blocks}, arrays and maps come in blocks with byte sizes. */
    public static byte[] write(int id, Schema schema, @Nullable Object datum, boolean blocks) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.writeBytes(ByteBuffer.allocate(5).put((byte) 0).putInt(id).array());
        EncoderFactory factory = new EncoderFactory().configureBlockSize(64);
        BinaryEncoder encoder = blocks ? factory.blockingBinaryEncoder(out, null) : factory.binaryEncoder(out, null);
        try {
            new GenericDatumWriter<>(schema).write(datum, encoder);
            encoder.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return out.toByteArray();
    }

    public static @Nullable Object read(Schema schema, byte[] data, int offset, int length) {
        GenericData model = new GenericData();
        model.setFastReaderEnabled(false);
        try {
            var decoder = DecoderFactory.get().binaryDecoder(data, offset, length, null);
            Object datum = new GenericDatumReader<>(schema, schema, model).read(null, decoder);
            if (!decoder.isEnd()) {
                throw new IOException("Bytes are left over");
            }
            return datum;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private long number() {
        return random.nextBoolean() ? EDGES[random.nextInt(EDGES.length)] : random.nextLong() >> random.nextInt(64);
    }

    private static byte[] nineBytes(long number) {
        return ByteBuffer.allocate(9).put((byte) (number >> 63)).putLong(number).array();
    }

    private byte[] bytes(int length) {
        byte[] bytes = new byte[length];
        random.nextBytes(bytes);
        return bytes;
    }

    private <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
