package io.varve.converter.json;

import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.jspecify.annotations.Nullable;

/** The schema of some records' payloads, or that they have none, and the quick way to read those that are objects. */
final class PayloadType {
    private final @Nullable Schema schema;
    private final @Nullable JsonTranscoder transcoder;
    private final boolean lazy;

    PayloadType(@Nullable Schema schema, JsonConverterConfig config) {
        this.schema = schema;
        lazy = config.lazy() && (schema == null || schema.type() == Schema.Type.STRUCT);
        JsonField struct = lazy && schema != null ? JsonField.declared(schema, config.replacesNull()) : null;
        transcoder = struct != null && struct.takes() == JsonField.Takes.STRUCT ? new JsonTranscoder(struct) : null;
    }

    @Nullable
    Schema schema() {
        return schema;
    }

    /** A lazy Struct or Map of the payload in these bytes. Null if it has to be parsed, as any faulty one has. */
    @Nullable
    SchemaAndValue readLazily(byte[] record, int from, int to) {
        JsonIndex json = lazy ? JsonIndex.of(record, from, to) : null;
        if (json == null) {
            return null;
        }
        Object value = schema == null ? new JsonObject(json) : transcoder == null ? null : transcoder.read(json);
        return value == null ? null : new SchemaAndValue(schema, value);
    }
}
