package io.varve.converter;

import io.varve.converter.json.JsonConverterConfig;
import io.varve.converter.json.JsonRecordReader;
import io.varve.converter.json.JsonRecordWriter;
import io.varve.row.BadDataException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.connect.components.Versioned;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.storage.Converter;
import org.apache.kafka.connect.storage.HeaderConverter;
import org.jspecify.annotations.Nullable;

/**
 * Converts keys, values and headers to and from JSON, in the format and with the settings of Kafka's own converter.
 * Where that one would change a value, this one keeps it or refuses the record. See docs/reference/converter.md.
 */
public final class JsonConverter implements Converter, HeaderConverter, Versioned {
    private record Configured(String side, JsonRecordReader reader, JsonRecordWriter writer) {}

    private @Nullable Configured parts;

    /** Connect makes the converter, and then configures it. */
    public JsonConverter() {}

    @Override
    public void configure(Map<String, ?> configs, boolean isKey) {
        parts = parts(isKey ? "key" : "value", configs);
    }

    @Override
    public void configure(Map<String, ?> configs) {
        parts = parts("header", configs);
    }

    private static Configured parts(String side, Map<String, ?> configs) {
        JsonConverterConfig config = JsonConverterConfig.parse(configs);
        return new Configured(side, new JsonRecordReader(config), new JsonRecordWriter(config));
    }

    @Override
    public SchemaAndValue toConnectData(String topic, byte @Nullable [] value) {
        if (value == null) {
            return SchemaAndValue.NULL;
        }
        try {
            return configured().reader().read(value);
        } catch (BadDataException e) {
            throw failure("read a record's " + value.length + "-byte", topic, e, RecordErrors.FINDING_THE_RECORD);
        }
    }

    @Override
    public byte @Nullable [] fromConnectData(String topic, @Nullable Schema schema, @Nullable Object value) {
        if (schema == null && value == null) {
            return null;
        }
        try {
            return configured().writer().write(schema, value);
        } catch (BadDataException e) {
            throw failure("write a record's", topic, e, "");
        }
    }

    @Override
    public SchemaAndValue toConnectHeader(String topic, String headerKey, byte @Nullable [] value) {
        SchemaAndValue read = toConnectData(topic, value);
        // UnwrapDebezium takes a linked map for the work of Connect's default header converter, and undoes its escapes.
        return read.value() instanceof Map<?, ?> map ? new SchemaAndValue(read.schema(), new HashMap<>(map)) : read;
    }

    @Override
    public byte @Nullable [] fromConnectHeader(
            String topic, String headerKey, @Nullable Schema schema, @Nullable Object value) {
        return fromConnectData(topic, schema, value);
    }

    private DataException failure(String action, String topic, BadDataException cause, String advice) {
        return new DataException(RecordErrors.describe(action, configured().side(), topic, cause) + advice, cause);
    }

    private Configured configured() {
        return Objects.requireNonNull(parts, "The converter has not been configured");
    }

    @Override
    public ConfigDef config() {
        return JsonConverterConfig.definition();
    }

    @Override
    public String version() {
        return Objects.requireNonNullElse(JsonConverter.class.getPackage().getImplementationVersion(), "unknown");
    }

    @Override
    public void close() {}
}
