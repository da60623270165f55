package io.varve.formats;

import io.varve.row.Columns;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.Schema.Type;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.jspecify.annotations.Nullable;

/** Seeded schemas, later versions of them, and rows. */
final class RandomRows {
    private static final List<String> LEAVES = List.of(
            "'boolean'",
            "'int'",
            "'long'",
            "'float'",
            "'double'",
            "'string'",
            "'bytes'",
            "{'type':'int','logicalType':'date'}",
            "{'type':'long','logicalType':'timestamp-millis'}",
            "{'type':'long','logicalType':'local-timestamp-micros'}",
            "{'type':'bytes','logicalType':'decimal','precision':7,'scale':2}",
            "{'type':'bytes','logicalType':'decimal','precision':16,'scale':3}",
            "{'type':'bytes','logicalType':'decimal','precision':30,'scale':5}",
            "{'type':'fixed','name':'NAME','size':5,'logicalType':'decimal','precision':11,'scale':1}",
            "{'type':'fixed','name':'NAME','size':12,'logicalType':'decimal','precision':25,'scale':4}",
            "{'type':'fixed','name':'NAME','size':3}",
            "{'type':'enum','name':'NAME','symbols':['RED','GREEN','BLUE']}");
    private static final List<String> TEXT = List.of("", "a", "b", "é", "\"", "\\", "\n", "\u0001", "😀", "lake ");

    private final Random random;

    /** How many different values a column draws from, so that some files use dictionaries and some do not. */
    private final int variety;

    private int names;

    RandomRows(long seed) {
        random = new Random(seed * 7919);
        variety = List.of(3, 40, Integer.MAX_VALUE).get((int) (seed % 3));
    }

    Schema record(int depth) {
        List<Schema.Field> fields = new ArrayList<>();
        for (int i = 1 + random.nextInt(2 + depth * 2); i > 0; i--) {
            fields.add(new Schema.Field("f" + names++, type(depth)));
        }
        return Schema.createRecord("r" + names++, null, null, false, fields);
    }

    private Schema type(int depth) {
        Schema type = switch (depth == 0 ? 9 : random.nextInt(10)) {
            case 0 -> record(depth - 1);
            case 1, 2 -> Schema.createArray(type(depth - 1));
            case 3 -> Schema.createMap(type(depth - 1));
            case 4 -> Schema.createUnion(Schema.create(Type.STRING), Schema.create(Type.LONG), record(depth - 1));
            default -> Rows.parse(LEAVES.get(random.nextInt(LEAVES.size())).replace("NAME", "n" + names++));
        };
        if (random.nextBoolean()) {
            return type;
        }
        List<Schema> branches = new ArrayList<>(Columns.branches(type));
        branches.add(random.nextInt(branches.size() + 1), Schema.create(Type.NULL));
        return Schema.createUnion(branches);
    }

    /** A version with fields added, dropped, reordered and widened, at every depth. */
    Schema evolve(Schema type) {
        return switch (type.getType()) {
            case RECORD -> {
                List<Schema.Field> fields = new ArrayList<>();
                for (Schema.Field field : type.getFields()) {
                    if (random.nextInt(5) > 0) {
                        fields.add(new Schema.Field(field.name(), evolve(field.schema())));
                    }
                }
                if (fields.isEmpty() || random.nextBoolean()) {
                    fields.add(new Schema.Field("f" + names++, type(1)));
                }
                if (random.nextInt(3) == 0) {
                    Collections.shuffle(fields, random);
                }
                yield Schema.createRecord(type.getName(), null, null, false, fields);
            }
            case ARRAY -> Schema.createArray(evolve(type.getElementType()));
            case MAP -> Schema.createMap(evolve(type.getValueType()));
            case UNION ->
                Schema.createUnion(type.getTypes().stream().map(this::evolve).toList());
            case INT -> type.getLogicalType() == null ? Schema.create(Type.LONG) : type;
            case FLOAT -> Schema.create(Type.DOUBLE);
            case ENUM -> Schema.createEnum(type.getName(), null, null, List.of("BLUE", "S" + names++, "RED"));
            case BYTES ->
                type.getLogicalType() instanceof LogicalTypes.Decimal decimal
                        ? LogicalTypes.decimal(decimal.getPrecision() + 3, decimal.getScale())
                                .addToSchema(Schema.create(Type.BYTES))
                        : type;
            default -> type;
        };
    }

    List<GenericRecord> rows(Schema schema, int count) {
        List<GenericRecord> rows = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            rows.add(row(schema));
        }
        return rows;
    }

    private GenericRecord row(Schema schema) {
        GenericRecord row = new GenericData.Record(schema);
        schema.getFields().forEach(field -> row.put(field.pos(), value(field.schema())));
        return row;
    }

    private @Nullable Object value(Schema type) {
        return switch (type.getType()) {
            case NULL -> null;
            case RECORD -> row(type);
            case UNION ->
                value(type.getTypes().get(random.nextInt(type.getTypes().size())));
            case ARRAY -> {
                List<@Nullable Object> items = new ArrayList<>();
                for (int i = random.nextInt(200) == 0 ? 70 : random.nextInt(4); i > 0; i--) {
                    items.add(value(type.getElementType()));
                }
                yield items;
            }
            case MAP -> {
                Map<String, @Nullable Object> entries = new LinkedHashMap<>();
                for (int i = random.nextInt(3); i > 0; i--) {
                    entries.put("k" + i, value(type.getValueType()));
                }
                yield entries;
            }
            default -> leaf(type, new Random(random.nextInt(variety) * 0x9E3779B97F4A7C15L));
        };
    }

    private static Object leaf(Schema type, Random random) {
        boolean logical = type.getLogicalType() != null;
        return switch (type.getType()) {
            case BOOLEAN -> random.nextBoolean();
            case INT -> random.nextInt() >> (logical ? 16 : random.nextInt(32));
            case LONG -> random.nextLong() >> (logical ? 22 : random.nextInt(64));
            // Eighths print the same as floats and as doubles, which JSON needs when a column is widened.
            case FLOAT -> (random.nextInt(16_000) - 8_000) / 8f;
            case DOUBLE -> random.nextInt(500) == 0 ? Double.NaN : random.nextGaussian() * 1e6;
            case ENUM ->
                new GenericData.EnumSymbol(
                        type,
                        type.getEnumSymbols()
                                .get(random.nextInt(type.getEnumSymbols().size())));
            case STRING -> {
                StringBuilder text = new StringBuilder();
                for (int i = random.nextInt(random.nextBoolean() ? 8 : 70); i > 0; i--) {
                    text.append(TEXT.get(random.nextInt(TEXT.size())));
                }
                yield text.toString();
            }
            case FIXED -> new GenericData.Fixed(type, bytes(type, type.getFixedSize(), random));
            default -> ByteBuffer.wrap(bytes(type, logical ? 0 : random.nextInt(80), random));
        };
    }

    private static byte[] bytes(Schema type, int size, Random random) {
        byte[] bytes = new byte[size];
        if (type.getLogicalType() instanceof LogicalTypes.Decimal decimal) {
            BigInteger value = new BigInteger(1 + random.nextInt(decimal.getPrecision() * 3), random);
            byte[] unscaled = (random.nextBoolean() ? value : value.negate()).toByteArray();
            if (size == 0) {
                return unscaled;
            }
            Arrays.fill(bytes, (byte) (unscaled[0] >> 7));
            System.arraycopy(unscaled, 0, bytes, size - unscaled.length, unscaled.length);
        } else {
            random.nextBytes(bytes);
        }
        return bytes;
    }
}
