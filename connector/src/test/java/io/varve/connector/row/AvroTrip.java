package io.varve.connector.row;

import io.apicurio.registry.utils.converter.avro.AvroData;
import io.varve.converter.AvroConverter;
import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.testkit.RandomAvro;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.header.ConnectHeaders;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.storage.SimpleHeaderConverter;

/** Sends records through Varve's converter and a worker's default header converter, as between two connectors. */
final class AvroTrip implements AutoCloseable {
    final EmbeddedRegistry registry = EmbeddedRegistry.start();
    final AvroConverter values = converter(false);
    private final AvroConverter keys = converter(true);
    private final SimpleHeaderConverter text = new SimpleHeaderConverter();

    private final AvroData peer = new AvroData(1000);
    private final Map<Schema, org.apache.avro.Schema> peerSchemas = new HashMap<>();

    private AvroConverter converter(boolean isKey) {
        AvroConverter converter = new AvroConverter();
        converter.configure(Map.of("schema.registry.url", registry.url(), "ignore.default.for.nullables", true), isKey);
        return converter;
    }

    SinkRecord send(String subject, SinkRecord in) {
        SchemaAndValue key = keys.toConnectData(subject, keys.fromConnectData(subject, in.keySchema(), in.key()));
        SchemaAndValue value =
                values.toConnectData(subject, values.fromConnectData(subject, in.valueSchema(), in.value()));
        ConnectHeaders headers = new ConnectHeaders();
        in.headers()
                .forEach(h -> headers.add(
                        h.key(),
                        text.toConnectHeader(
                                subject, h.key(), text.fromConnectHeader(subject, h.key(), h.schema(), h.value()))));
        return in.newRecord(
                in.topic(), 0, key.schema(), key.value(), value.schema(), value.value(), in.timestamp(), headers);
    }

    /** The value as Apache Avro decodes it and Apicurio's AvroData, which descends from Confluent's, converts it. */
    SinkRecord throughPeer(String subject, SinkRecord in) {
        if (in.value() == null) {
            return in;
        }
        org.apache.avro.Schema avro = peerSchemas.computeIfAbsent(in.valueSchema(), peer::fromConnectSchema);
        byte[] message = values.fromConnectData(subject, in.valueSchema(), in.value());
        SchemaAndValue value = peer.toConnectData(avro, RandomAvro.read(avro, message, 5, message.length - 5));
        return in.newRecord(in.topic(), 0, in.keySchema(), in.key(), value.schema(), value.value(), in.timestamp());
    }

    @Override
    public void close() {
        keys.close();
        values.close();
        registry.close();
    }
}
