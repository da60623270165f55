package io.varve.it;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.EncoderFactory;

/** Numbered events in Confluent's wire format, made with Apache Avro alone, and the same events again in SQL. */
final class Events {
    static final Schema SCHEMA = new Schema.Parser().parse("""
                    {"type": "record", "name": "Event", "namespace": "shop", "fields": [
                      {"name": "id", "type": "long"},
                      {"name": "country", "type": ["null", "string"], "default": null},
                      {"name": "created_at", "type": {"type": "long", "logicalType": "timestamp-micros"}},
                      {"name": "due", "type": {"type": "int", "logicalType": "date"}},
                      {"name": "amount", "type": {"type": "bytes", "logicalType": "decimal", "precision": 12, "scale": 2}},
                      {"name": "ratio", "type": "double"},
                      {"name": "paid", "type": "boolean"},
                      {"name": "note", "type": ["string", "null"], "default": "none"},
                      {"name": "kind", "type": {"type": "enum", "name": "Kind", "symbols": ["VIEW", "BUY"]}},
                      {"name": "raw", "type": "bytes"},
                      {"name": "tags", "type": {"type": "array", "items": ["null", "string"]}},
                      {"name": "counts", "type": {"type": "map", "values": "int"}},
                      {"name": "address", "type": {"type": "record", "name": "Address", "fields": [
                        {"name": "city", "type": "string"}, {"name": "zip", "type": ["null", "int"]}]}}
                    ]}""");

    static final String COLUMNS =
            "id, country, created_at, due, amount, ratio, paid, note, kind, raw, tags, counts, address";

    private static final long NEW_YEAR_MICROS = 1_767_225_600_000_000L;
    private static final List<String> COUNTRIES = Arrays.asList("DE", "FR", "a/b c", null);

    private Events() {}

    /** The events with the ids below {@code count}. */
    static String sql(long count) {
        return """
                SELECT id,
                  ['DE', 'FR', 'a/b c', NULL][1 + id %% 4] AS country,
                  TIMESTAMPTZ '2026-01-01 00:00:00+00' + to_microseconds(id * 1234567) AS created_at,
                  DATE '1970-01-01' + (id %% 40000 - 10000)::INTEGER AS due,
                  ((id * 37 - 5000)::DECIMAL(12, 0) * 0.01)::DECIMAL(12, 2) AS amount,
                  id / 8 AS ratio,
                  id %% 3 = 0 AS paid,
                  CASE WHEN id %% 5 > 0 THEN 'né ' || id END AS note,
                  ['VIEW', 'BUY'][1 + id %% 2] AS kind,
                  encode('r' || id) AS raw,
                  ['t' || id %% 7, NULL][1:id %% 3] AS tags,
                  MAP {'clicks': (id %% 100)::INTEGER} AS counts,
                  {'city': 'city ' || id %% 50, 'zip': CASE WHEN id %% 2 = 0 THEN id::INTEGER END} AS address
                FROM range(%d) AS ids(id)""".formatted(count);
    }

    static GenericRecord record(long id) {
        GenericRecord address =
                new GenericData.Record(SCHEMA.getField("address").schema());
        address.put("city", "city " + id % 50);
        address.put("zip", id % 2 == 0 ? Integer.valueOf((int) id) : null);

        GenericRecord event = new GenericData.Record(SCHEMA);
        event.put("id", id);
        event.put("country", COUNTRIES.get((int) (id % 4)));
        event.put("created_at", NEW_YEAR_MICROS + id * 1_234_567);
        event.put("due", (int) (id % 40_000 - 10_000));
        event.put("amount", ByteBuffer.wrap(BigInteger.valueOf(id * 37 - 5000).toByteArray()));
        event.put("ratio", id / 8.0);
        event.put("paid", id % 3 == 0);
        event.put("note", id % 5 > 0 ? "né " + id : null);
        event.put("kind", new GenericData.EnumSymbol(SCHEMA.getField("kind").schema(), id % 2 == 0 ? "VIEW" : "BUY"));
        event.put("raw", ByteBuffer.wrap(("r" + id).getBytes(StandardCharsets.UTF_8)));
        event.put("tags", Arrays.asList("t" + id % 7, null).subList(0, (int) (id % 3)));
        event.put("counts", Map.of("clicks", (int) (id % 100)));
        event.put("address", address);
        return event;
    }

    /** The events with the ids below {@code count} as Avro prints them, in the order of that text. */
    static List<String> printed(long count) {
        return LongStream.range(0, count)
                .mapToObj(id -> print(record(id)))
                .sorted()
                .toList();
    }

    /** The event's own columns of a row. */
    static String print(GenericRecord row) {
        GenericRecord event = new GenericData.Record(SCHEMA);
        SCHEMA.getFields().forEach(field -> event.put(field.pos(), row.get(field.name())));
        return event.toString();
    }

    static byte[] message(int schemaId, long id) {
        try {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            out.write(ByteBuffer.allocate(5).put((byte) 0).putInt(schemaId).array());
            new GenericDatumWriter<GenericRecord>(SCHEMA)
                    .write(record(id), EncoderFactory.get().directBinaryEncoder(out, null));
            return out.toByteArray();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
