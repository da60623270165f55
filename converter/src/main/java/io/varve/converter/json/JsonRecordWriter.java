package io.varve.converter.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.io.SerializedString;
import io.varve.converter.schema.SchemaCache;
import java.io.IOException;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** Writes a key, a value or a header. A schema's text is made once, with its keys in the order of Kafka's converter. */
public final class JsonRecordWriter {
    private final JsonConverterConfig config;
    private final SchemaCache<SerializedString> texts;

    public JsonRecordWriter(JsonConverterConfig config) {
        this.config = config;
        this.texts = new SchemaCache<>(
                config.cachedSchemas(),
                schema -> new SerializedString(
                        new String(JsonSyntax.write(json -> describe(schema, null, json)), UTF_8)));
    }

    /** @throws io.varve.row.BadDataException with the place and the cause */
    public byte[] write(@Nullable Schema schema, @Nullable Object value) {
        if (!config.embedsSchemas()) {
            return JsonSyntax.write(json -> payload(schema, value, json));
        }
        SerializedString text = schema == null ? new SerializedString("null") : textOf(schema);
        return JsonSyntax.write(json -> {
            json.writeStartObject();
            json.writeFieldName(JsonRecordReader.SCHEMA);
            json.writeRawValue(text);
            json.writeFieldName(JsonRecordReader.PAYLOAD);
            payload(schema, value, json);
            json.writeEndObject();
        });
    }

    private synchronized SerializedString textOf(Schema schema) {
        return texts.get(schema);
    }

    private void payload(@Nullable Schema schema, @Nullable Object value, JsonGenerator json) throws IOException {
        new PayloadWriter(json, config.numericDecimals(), config.replacesNull()).write(schema, value);
    }

    private void describe(Schema schema, @Nullable String fieldName, JsonGenerator json) throws IOException {
        json.writeStartObject();
        json.writeStringField("type", JsonTypeNames.of(schema.type()));
        describeMembers(schema, json);
        json.writeBooleanField("optional", schema.isOptional());
        writeIfSet("name", schema.name(), json);
        if (schema.version() != null) {
            json.writeNumberField("version", schema.version().intValue());
        }
        writeIfSet("doc", schema.doc(), json);
        if (schema.parameters() != null) {
            json.writeObjectFieldStart("parameters");
            for (Map.Entry<String, String> parameter : schema.parameters().entrySet()) {
                json.writeStringField(parameter.getKey(), parameter.getValue());
            }
            json.writeEndObject();
        }
        if (schema.defaultValue() != null) {
            json.writeFieldName("default");
            payload(schema, schema.defaultValue(), json);
        }
        writeIfSet("field", fieldName, json);
        json.writeEndObject();
    }

    private void describeMembers(Schema schema, JsonGenerator json) throws IOException {
        switch (schema.type()) {
            case ARRAY -> {
                json.writeFieldName("items");
                describe(schema.valueSchema(), null, json);
            }
            case MAP -> {
                json.writeFieldName("keys");
                describe(schema.keySchema(), null, json);
                json.writeFieldName("values");
                describe(schema.valueSchema(), null, json);
            }
            case STRUCT -> {
                json.writeArrayFieldStart("fields");
                for (Field field : schema.fields()) {
                    describe(field.schema(), field.name(), json);
                }
                json.writeEndArray();
            }
            default -> {}
        }
    }

    private static void writeIfSet(String key, @Nullable String text, JsonGenerator json) throws IOException {
        if (text != null) {
            json.writeStringField(key, text);
        }
    }
}
