package io.varve.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.jspecify.annotations.Nullable;

/** Numbered rows, as the sink would store them from a topic of two partitions. */
final class Orders {
    static final List<String> ZIPS = Arrays.asList("01234", "a/b c", null);
    static final Instant FIRST = Instant.parse("2026-12-25T00:00:00Z");

    private static final String VALUE = """
            {"name": "id", "type": "long"},
            {"name": "customer", "type": "int"},
            {"name": "zip", "type": ["null", "string"]},
            {"name": "email", "type": ["string", "null"], "default": "none"},
            {"name": "amount", "type": {"type": "bytes", "logicalType": "decimal", "precision": 12, "scale": 2}},
            {"name": "created", "type": {"type": "long", "logicalType": "timestamp-micros"}},
            {"name": "tags", "type": {"type": "array", "items": "string"}}""";
    private static final String KAFKA = VALUE + """
            , {"name": "__kafka_partition", "type": "int"},
            {"name": "__kafka_offset", "type": "long"},
            {"name": "__kafka_timestamp", "type": ["null", {"type": "long", "logicalType": "timestamp-millis"}]}""";

    /** With the default metadata columns. */
    static final Schema SCHEMA = schema(KAFKA);

    static final Schema NO_METADATA = schema(VALUE);
    static final Schema ADDED = schema(KAFKA + ", {\"name\": \"coupon\", \"type\": [\"null\", \"string\"]}");
    static final Schema WIDENED = schema(KAFKA.replace("customer\", \"type\": \"int", "customer\", \"type\": \"long"));
    static final Schema WHOLE_RECORD = schema(KAFKA + """
            , {"name": "__deleted", "type": "boolean"},
            {"name": "__kafka_key", "type": ["null", "string"]},
            {"name": "__kafka_headers", "type": {"type": "array", "items": {"type": "record", "name": "Header",
              "fields": [{"name": "key", "type": "string"}, {"name": "value", "type": ["null", "bytes"]}]}}}""");

    private Orders() {}

    static List<GenericRecord> range(Schema schema, long first, long end) {
        return LongStream.range(first, end).mapToObj(id -> order(schema, id)).toList();
    }

    static GenericRecord order(Schema schema, long id) {
        GenericRecord order = new GenericData.Record(schema);
        for (Schema.Field field : schema.getFields()) {
            order.put(field.pos(), value(field, id));
        }
        return order;
    }

    private static @Nullable Object value(Schema.Field field, long id) {
        return switch (field.name()) {
            case "id" -> id;
            case "customer" -> (int) (id % 4);
            case "zip" -> ZIPS.get((int) (id % 3));
            case "email" -> id % 5 == 0 ? null : "user" + id + "@example.org";
            case "amount" -> ByteBuffer.wrap(BigInteger.valueOf(id * 37 - 500).toByteArray());
            case "created" -> FIRST.toEpochMilli() * 1000 + id * 3_600_000_001L;
            case "tags" -> List.of("né", "t" + id).subList(0, (int) (id % 3));
            case "coupon" -> "c" + id;
            case "__deleted" -> id % 10 == 9;
            case "__kafka_partition" -> (int) (id % 2);
            case "__kafka_offset" -> id / 2;
            case "__kafka_timestamp" -> FIRST.plusSeconds(60 * id).toEpochMilli();
            case "__kafka_key" -> "k" + id % 4;
            case "__kafka_headers" -> List.of(header(field.schema().getElementType(), id));
            default -> throw new IllegalArgumentException(field.name());
        };
    }

    private static GenericRecord header(Schema schema, long id) {
        GenericRecord header = new GenericData.Record(schema);
        header.put("key", "trace");
        header.put("value", ByteBuffer.wrap(("t" + id).getBytes(UTF_8)));
        return header;
    }

    private static Schema schema(String fields) {
        return new Schema.Parser()
                .parse("{\"type\": \"record\", \"name\": \"shop.Order\", \"fields\": [" + fields + "]}");
    }
}
