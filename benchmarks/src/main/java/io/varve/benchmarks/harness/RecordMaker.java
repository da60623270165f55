package io.varve.benchmarks.harness;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.converter.AvroConverter;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import org.apache.avro.Schema;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.json.JsonConverter;
import org.jspecify.annotations.Nullable;

/** Makes the keys and values of a workload's records. They are drawn as Avro, and Kafka's converter writes the JSON. */
final class RecordMaker {
    private interface Body {
        void write(Encoder out) throws IOException;
    }

    private final String topic;
    private final Workload workload;
    private final SplittableRandom random;
    private final ByteArrayOutputStream buffer = new ByteArrayOutputStream();
    private final BinaryEncoder encoder = EncoderFactory.get().binaryEncoder(buffer, null);
    private final int keyId;
    private final int valueId;
    private final UnaryOperator<byte[]> keyEncoding;
    private final UnaryOperator<byte[]> valueEncoding;

    RecordMaker(String topic, Workload workload, EmbeddedRegistry registry, long seed) {
        this.topic = topic;
        this.workload = workload;
        random = new SplittableRandom(seed);
        Schema value = workload.inEnvelopes() ? Envelopes.around(workload.schema()) : workload.schema();
        valueId = registry.register(topic + "-value", value);
        keyId = registry.register(topic + "-key", Envelopes.KEY);
        boolean avro = workload.encoding() == Encoding.AVRO;
        keyEncoding = avro ? UnaryOperator.identity() : new ToJson(registry, true);
        valueEncoding = avro ? UnaryOperator.identity() : new ToJson(registry, false);
    }

    /** Only envelopes have a key. */
    byte @Nullable [] key(long row) {
        if (!workload.inEnvelopes()) {
            return null;
        }
        return keyEncoding.apply(
                avro(keyId, out -> workload.columns().get(0).writer().write(row, random, out)));
    }

    /** Also adds the row to {@code checksum}. */
    byte[] value(long row, Checksum checksum) {
        return valueEncoding.apply(avro(valueId, out -> {
            if (workload.inEnvelopes()) {
                Envelopes.writeHead(out);
                workload.write(row, random, out, checksum);
                Envelopes.writeTail(row, out);
            } else {
                workload.write(row, random, out, checksum);
            }
        }));
    }

    private byte[] avro(int schemaId, Body body) {
        buffer.reset();
        buffer.writeBytes(ByteBuffer.allocate(5).putInt(1, schemaId).array());
        try {
            body.write(encoder);
            encoder.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return buffer.toByteArray();
    }

    /** For records of one schema. Kafka's converter writes that only once, since it takes most of its time. */
    private final class ToJson implements UnaryOperator<byte[]> {
        private static final String BEFORE_PAYLOAD = ",\"payload\":";

        private final AvroConverter reader = new AvroConverter();
        private final JsonConverter payloads = kafkasConverter(false);
        private byte[] opening = {};

        ToJson(EmbeddedRegistry registry, boolean isKey) {
            reader.configure(Encoding.AVRO.converterSettings(registry.url()), isKey);
        }

        private static JsonConverter kafkasConverter(boolean withSchemas) {
            JsonConverter converter = new JsonConverter();
            converter.configure(Map.of("schemas.enable", withSchemas), false);
            return converter;
        }

        @Override
        public byte[] apply(byte[] avro) {
            SchemaAndValue read = reader.toConnectData(topic, avro);
            byte[] payload = payloads.fromConnectData(topic, read.schema(), read.value());
            if (workload.encoding() == Encoding.JSON) {
                return payload;
            }
            if (opening.length == 0) {
                String whole =
                        new String(kafkasConverter(true).fromConnectData(topic, read.schema(), read.value()), UTF_8);
                opening = whole.substring(0, whole.indexOf(BEFORE_PAYLOAD) + BEFORE_PAYLOAD.length())
                        .getBytes(UTF_8);
            }
            return ByteBuffer.allocate(opening.length + payload.length + 1)
                    .put(opening)
                    .put(payload)
                    .put((byte) '}')
                    .array();
        }
    }
}
