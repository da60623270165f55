package io.varve.converter;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Supplier;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;

/** Connect schemas and values from a seed. It leaves out the values that Kafka's JsonConverter changes. */
final class RandomConnect {
    private static final List<String> TEXT =
            List.of("a", "Z", " ", "\"", "\\", "/", "\n", "\0", ",", "}", "é", "日", "😀");
    private static final List<Supplier<SchemaBuilder>> LEAVES = List.of(
            SchemaBuilder::string,
            SchemaBuilder::int32,
            SchemaBuilder::bool,
            SchemaBuilder::int8,
            SchemaBuilder::int16,
            SchemaBuilder::int64,
            SchemaBuilder::float32,
            SchemaBuilder::float64,
            SchemaBuilder::bytes,
            Date::builder,
            Time::builder,
            Timestamp::builder,
            () -> Decimal.builder(3));

    private final Random random;

    RandomConnect(long seed) {
        random = new Random(seed);
    }

    Schema schema(int depth) {
        SchemaBuilder builder = switch (depth == 0 ? 0 : random.nextInt(6)) {
            case 0, 1 -> LEAVES.get(random.nextInt(LEAVES.size())).get();
            case 2 -> SchemaBuilder.array(schema(depth - 1));
            case 3 -> SchemaBuilder.map(LEAVES.get(random.nextInt(2)).get().build(), schema(depth - 1));
            default -> struct(depth);
        };
        if (builder.name() == null && random.nextInt(4) == 0) {
            builder.name(text()).version(random.nextInt(9)).doc(text());
            builder.parameter("z" + text(), text()).parameter("a", "");
        }
        Schema required = builder.build();
        if (random.nextBoolean()) {
            builder.optional();
        }
        // Connect compares the arrays in a list by identity, so a schema with such a default equals no other.
        boolean comparable = required.type().isPrimitive()
                || (required.type() != Schema.Type.STRUCT
                        && depth == 1
                        && required.valueSchema().type() != Schema.Type.BYTES
                        && !required.valueSchema().isOptional());
        if (comparable && random.nextInt(3) == 0) {
            builder.defaultValue(present(required));
        }
        return builder.build();
    }

    private SchemaBuilder struct(int depth) {
        SchemaBuilder struct = SchemaBuilder.struct();
        for (int i = random.nextInt(6); i > 0; i--) {
            struct.field(text() + i, schema(depth - 1));
        }
        return struct;
    }

    Object value(Schema schema) {
        return schema.isOptional() && random.nextInt(4) == 0 ? null : present(schema);
    }

    private Object present(Schema schema) {
        return switch (Objects.requireNonNullElse(schema.name(), "")) {
            case Decimal.LOGICAL_NAME -> new BigDecimal(new BigInteger(bytes(1)), 3);
            case Date.LOGICAL_NAME -> Date.toLogical(schema, random.nextInt(-900_000, 900_000));
            case Time.LOGICAL_NAME -> Time.toLogical(schema, random.nextInt(86_400_000));
            case Timestamp.LOGICAL_NAME -> Timestamp.toLogical(schema, random.nextLong());
            default -> plain(schema);
        };
    }

    private Object plain(Schema schema) {
        return switch (schema.type()) {
            case BOOLEAN -> random.nextBoolean();
            case INT8 -> (byte) random.nextInt();
            case INT16 -> (short) random.nextInt();
            case INT32 -> random.nextInt();
            case INT64 -> random.nextLong() >> random.nextInt(64);
            case FLOAT32 -> (float) (random.nextGaussian() * Math.pow(10, random.nextInt(-30, 30)));
            case FLOAT64 -> fraction();
            case STRING -> text();
            case BYTES -> bytes(0);
            case ARRAY -> list(() -> value(schema.valueSchema()));
            case MAP -> map(() -> value(schema.keySchema()), () -> value(schema.valueSchema()));
            case STRUCT -> {
                Struct struct = new Struct(schema);
                schema.fields().forEach(field -> struct.put(field, value(field.schema())));
                yield struct;
            }
        };
    }

    Object schemaless(int depth) {
        return switch (random.nextInt(depth == 0 ? 5 : 9)) {
            case 0 -> null;
            case 1 -> random.nextBoolean();
            case 2 -> random.nextLong() >> random.nextInt(64);
            case 3 -> fraction();
            case 4 -> text();
            case 5 -> list(() -> schemaless(depth - 1));
            default -> map(this::text, () -> schemaless(depth - 1));
        };
    }

    private double fraction() {
        return random.nextBoolean()
                ? random.nextInt(-9999, 9999) / 100.0
                : random.nextGaussian() * Math.pow(10, random.nextInt(-320, 300)) + 0.0;
    }

    private List<Object> list(Supplier<Object> item) {
        List<Object> list = new ArrayList<>();
        for (int i = random.nextInt(4); i > 0; i--) {
            list.add(item.get());
        }
        return list;
    }

    private Map<Object, Object> map(Supplier<Object> key, Supplier<Object> value) {
        Map<Object, Object> map = new LinkedHashMap<>();
        list(key).forEach(name -> map.put(name, value.get()));
        return map;
    }

    private String text() {
        StringBuilder text = new StringBuilder();
        list(() -> TEXT.get(random.nextInt(TEXT.size()))).forEach(text::append);
        return text.toString();
    }

    private byte[] bytes(int least) {
        byte[] bytes = new byte[random.nextInt(least, 20)];
        random.nextBytes(bytes);
        return bytes;
    }
}
