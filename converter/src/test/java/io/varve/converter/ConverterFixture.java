package io.varve.converter;

import io.varve.converter.avro.AvroConverterConfig;
import io.varve.registry.RegistryClient;
import io.varve.registry.SchemaId;
import io.varve.registry.config.RegistryConfig;
import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.row.AvroSchemas;
import io.varve.testkit.RandomAvro;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;
import org.apache.avro.Schema;

/** A registry, converters that use it, and Apache Avro to write and read for them. */
public final class ConverterFixture implements AutoCloseable {
    final EmbeddedRegistry registry = EmbeddedRegistry.start();

    static Map<String, String> settings(String url, String... keysAndValues) {
        Map<String, String> settings = new HashMap<>(Map.of("schema.registry.url", url));
        for (int i = 0; i < keysAndValues.length; i += 2) {
            settings.put(keysAndValues[i], keysAndValues[i + 1]);
        }
        return settings;
    }

    static AvroConverter converterFor(String url, String... keysAndValues) {
        AvroConverter converter = new AvroConverter();
        converter.configure(settings(url, keysAndValues), false);
        return converter;
    }

    public static AvroConverterConfig config(String... keysAndValues) {
        return new AvroConverterConfig(settings("", keysAndValues));
    }

    /** Parses a schema written with single quotes. */
    public static Schema avro(String json) {
        return AvroSchemas.parser().parse(json.replace('\'', '"'));
    }

    /** A record of one field, {@code f}. */
    static Schema holding(String type) {
        return avro("{'type':'record','name':'R','fields':[{'name':'f','type':" + type + "}]}");
    }

    AvroConverter converter(String... keysAndValues) {
        return converterFor(registry.url(), keysAndValues);
    }

    byte[] write(Schema schema, Object datum) {
        return RandomAvro.write(registry.register("t-value", schema), schema, datum, false);
    }

    byte[] frame(Schema schema, String hex) {
        byte[] body = HexFormat.of().parseHex(hex);
        return ByteBuffer.allocate(5 + body.length)
                .put((byte) 0)
                .putInt(registry.register("t-value", schema))
                .put(body)
                .array();
    }

    Schema schemaOf(byte[] record) {
        try (var client = new RegistryClient(new RegistryConfig(settings(registry.url())))) {
            return client.byId(SchemaId.read(record), null).schema();
        }
    }

    Object read(byte[] record) {
        return RandomAvro.read(schemaOf(record), record, 5, record.length - 5);
    }

    @Override
    public void close() {
        registry.close();
    }
}
