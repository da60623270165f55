package io.varve.spark.jobs.replay;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.registry.SchemaId;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.Skipper;
import io.varve.spark.codec.SparkRowDecoder;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.avro.Schema;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.header.Header;
import org.apache.kafka.common.header.internals.RecordHeader;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.DataTypes;
import org.jspecify.annotations.Nullable;

/** Sends one task's rows. Keys and values are cut from the stored bytes, so no value is converted. */
final class RecordSender {
    private static final List<String> ABOUT_RECORD =
            List.of(KafkaColumns.PARTITION, KafkaColumns.TIMESTAMP, KafkaColumns.HEADERS, ChangeColumns.DELETED);

    private final RecordFields layout;
    private final SparkRowDecoder about;
    private final byte[] keyPrefix;
    private final byte[] valuePrefix;
    private final AvroInput cursor = new AvroInput();
    private final Skipper[] skippers;
    private final int[] starts;

    private RecordSender(RecordFields layout) {
        this.layout = layout;
        about = new SparkRowDecoder(layout.row(), ABOUT_RECORD);
        keyPrefix = HexFormat.of().parseHex(layout.keyPrefix());
        valuePrefix = HexFormat.of().parseHex(layout.valuePrefix());
        skippers = Skipper.ofFields(layout.row());
        starts = new int[layout.row().getFields().size() + 1];
    }

    /** Returns the number of records, once the brokers have acknowledged them all. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback takes each result.
    static long send(Iterator<InternalRow> rows, RecordFields layout, Map<String, String> given) {
        if (!rows.hasNext()) {
            return 0;
        }
        RecordSender sender = new RecordSender(layout);
        AtomicReference<@Nullable Exception> failure = new AtomicReference<>();
        long sent = 0;
        Producer<byte[], byte[]> producer = new KafkaProducer<>(producerSettings(given));
        try {
            for (; failure.get() == null && rows.hasNext(); sent++) {
                producer.send(
                        sender.record(rows.next().getBinary(0)),
                        (stored, refusal) -> failure.compareAndSet(null, refusal));
            }
            if (failure.get() == null) {
                producer.flush();
            }
        } finally {
            producer.close(Duration.ZERO);
        }
        Exception refusal = failure.get();
        if (refusal != null) {
            throw new KafkaException("Cannot send to " + layout.topic() + ": " + refusal.getMessage(), refusal);
        }
        return sent;
    }

    static Map<String, Object> producerSettings(Map<String, String> given) {
        Map<String, Object> settings = clientSettings(given);
        settings.put("key.serializer", ByteArraySerializer.class);
        settings.put("value.serializer", ByteArraySerializer.class);
        settings.put("enable.idempotence", "true");
        // With more in flight, a batch can land behind one that was refused for good.
        settings.putIfAbsent("max.in.flight.requests.per.connection", "1");
        settings.putIfAbsent("batch.size", "262144");
        return settings;
    }

    /** The jar for spark-submit holds Kafka's classes under another package, so settings that name one follow it. */
    static Map<String, Object> clientSettings(Map<String, String> given) {
        String actual = KafkaException.class.getPackageName().replaceFirst("common$", "");
        // In pieces, or the shading would rename this text too.
        String usual = String.join(".", "org", "apache", "kafka", "");
        Map<String, Object> settings = new HashMap<>();
        settings.put("enable.metrics.push", "false");
        given.forEach((key, value) -> settings.put(key, value.replace(usual, actual)));
        return settings;
    }

    private ProducerRecord<byte[], byte[]> record(byte[] row) {
        cursor.reset(row, 0, row.length);
        for (Schema.Field field : layout.row().getFields()) {
            skippers[field.pos()].skip(cursor);
            starts[field.pos() + 1] = cursor.position();
        }
        InternalRow facts = about.decode(row, 0, row.length);
        byte[] key = key(row);
        boolean tombstone = layout.tombstones() && Boolean.TRUE.equals(facts.get(3, DataTypes.BooleanType));
        boolean timed = !facts.isNullAt(1) && facts.getLong(1) >= 0 && !layout.newTimestamps();
        // The producer would scatter records that have no key, and so lose their order.
        Integer partition =
                key == null ? Integer.valueOf(facts.isNullAt(0) ? 0 : facts.getInt(0) % layout.partitions()) : null;
        return new ProducerRecord<>(
                layout.topic(),
                partition,
                timed ? Long.valueOf(facts.getLong(1) / 1000) : null,
                key,
                tombstone ? null : fields(valuePrefix, row, layout.value()),
                facts.isNullAt(2) ? List.of() : headers(facts.getArray(2)));
    }

    private byte @Nullable [] key(byte[] row) {
        if (!layout.wholeKey()) {
            return layout.hasKey() ? fields(keyPrefix, row, layout.key()) : null;
        }
        int field = layout.key().get(0);
        Schema type = layout.row().getFields().get(field).schema();
        int start = starts[field];
        int end = starts[field + 1];
        cursor.reset(row, start, end - start);
        Schema branch = type.isUnion() ? type.getTypes().get(cursor.readIndex()) : type;
        if (branch.getType() == Schema.Type.NULL) {
            return null;
        } else if (Columns.branches(type).size() == 1) {
            start = keyPrefix.length == 0 ? cursor.skipBytes(branch) : cursor.position();
        }
        return ByteBuffer.allocate(keyPrefix.length + end - start)
                .put(keyPrefix)
                .put(row, start, end - start)
                .array();
    }

    private byte[] fields(byte[] prefix, byte[] row, List<Integer> positions) {
        ByteArrayOutputStream out = new ByteArrayOutputStream(prefix.length + row.length);
        out.writeBytes(prefix);
        for (int field : positions) {
            out.write(row, starts[field], starts[field + 1] - starts[field]);
        }
        return out.toByteArray();
    }

    /** Leaves out schema ids, which name the schemas that the record had before it became a row. */
    private static List<Header> headers(ArrayData stored) {
        List<Header> headers = new ArrayList<>();
        for (int i = 0; i < stored.numElements(); i++) {
            InternalRow header = stored.getStruct(i, 2);
            String name = header.getString(0);
            if (!name.equals(SchemaId.KEY_HEADER) && !name.equals(SchemaId.VALUE_HEADER)) {
                headers.add(new RecordHeader(name, header.isNullAt(1) ? null : header.getBinary(1)));
            }
        }
        return headers;
    }
}
