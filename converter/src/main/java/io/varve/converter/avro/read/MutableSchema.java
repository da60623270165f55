package io.varve.converter.avro.read;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.ConnectSchema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** A Connect schema in the making. Connect's own builder lets no part be set twice, and no struct have a default. */
final class MutableSchema {
    final Map<String, String> parameters = new LinkedHashMap<>();
    Schema.Type type = Schema.Type.STRUCT;
    boolean optional;

    @Nullable
    String name;

    @Nullable
    Integer version;

    @Nullable
    String doc;

    @Nullable
    List<Field> fields;

    @Nullable
    Schema keySchema;

    @Nullable
    Schema valueSchema;

    Schema build(@Nullable Object defaultValue) {
        return new ConnectSchema(
                type,
                optional,
                defaultValue,
                name,
                version,
                doc,
                parameters.isEmpty() ? null : Collections.unmodifiableMap(new LinkedHashMap<>(parameters)),
                fields == null ? null : List.copyOf(fields),
                keySchema,
                valueSchema);
    }
}
