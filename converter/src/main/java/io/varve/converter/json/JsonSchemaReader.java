package io.varve.converter.json;

import io.varve.converter.schema.Conventions;
import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/** Makes a Connect schema of the JSON that describes it. */
final class JsonSchemaReader {
    private static final Map<String, Schema.Type> LOGICAL_TYPES = Map.of(
            Decimal.LOGICAL_NAME, Schema.Type.BYTES,
            Date.LOGICAL_NAME, Schema.Type.INT32,
            Time.LOGICAL_NAME, Schema.Type.INT32,
            Timestamp.LOGICAL_NAME, Schema.Type.INT64);

    private JsonSchemaReader() {}

    /** Null for the text {@code null}, which says that the payload has no schema. */
    static @Nullable Schema read(byte[] text) {
        Optional<Object> description =
                JsonSyntax.read(text, 0, parser -> Optional.ofNullable(SchemalessReader.read(parser)));
        try {
            return description.map(parts -> schema(parts, 0)).orElse(null);
        } catch (BadDataException e) {
            throw new BadDataException("in the schema, " + e.getMessage() + ". It must be a schema as Kafka's"
                    + " JsonConverter writes it, which is not JSON Schema. For plain JSON, set schemas.enable=false");
        }
    }

    private static Schema schema(@Nullable Object description, int depth) {
        if (!(description instanceof Map<?, ?> parts) || !(parts.get("type") instanceof String typeName)) {
            throw new BadDataException("a type is missing");
        }
        SchemaBuilder builder = builder(typeName, parts, depth);
        if (parts.get("optional") instanceof Boolean optional && optional) {
            builder.optional();
        }
        if (parts.get("name") instanceof String name) {
            builder.name(name);
        }
        if (parts.get("version") instanceof Long version) {
            builder.version(version.intValue());
        }
        if (parts.get("doc") instanceof String doc) {
            builder.doc(doc);
        }
        if (parts.get("parameters") instanceof Map<?, ?> parameters) {
            parameters.forEach((name, value) -> {
                if (!(value instanceof String text)) {
                    throw new BadDataException("the parameter '" + name + "' is not a string");
                }
                builder.parameter((String) name, text);
            });
        }
        checkLogicalType(builder);
        Object fallback = parts.get("default");
        // Connect cannot check a struct against a schema that holds that struct as its default, so it gets none.
        if (fallback != null && builder.type() != Schema.Type.STRUCT) {
            builder.defaultValue(defaultValue(builder, fallback));
        }
        return builder.build();
    }

    private static SchemaBuilder builder(String typeName, Map<?, ?> parts, int depth) {
        Schema.Type type = JsonTypeNames.find(typeName)
                .orElseThrow(() -> new BadDataException("'%.40s' is not a type".formatted(typeName)));
        return switch (type) {
            case ARRAY -> SchemaBuilder.array(schema(parts.get("items"), AvroInput.deeper(depth)));
            case MAP ->
                SchemaBuilder.map(
                        schema(parts.get("keys"), AvroInput.deeper(depth)),
                        schema(parts.get("values"), AvroInput.deeper(depth)));
            case STRUCT -> struct(parts.get("fields"), AvroInput.deeper(depth));
            default -> SchemaBuilder.type(type);
        };
    }

    private static SchemaBuilder struct(@Nullable Object description, int depth) {
        if (!(description instanceof List<?> fields)) {
            throw new BadDataException("a struct has no array of fields");
        }
        SchemaBuilder struct = SchemaBuilder.struct();
        for (Object field : fields) {
            if (!(field instanceof Map<?, ?> parts) || !(parts.get("field") instanceof String name) || name.isEmpty()) {
                throw new BadDataException("a field has no name");
            }
            if (struct.field(name) != null) {
                throw new BadDataException("two fields have this name").in(name);
            }
            try {
                struct.field(name, schema(field, depth));
            } catch (BadDataException e) {
                throw e.in(name);
            }
        }
        return struct;
    }

    private static void checkLogicalType(Schema schema) {
        Schema.Type base = schema.name() == null ? null : LOGICAL_TYPES.get(schema.name());
        if (base != null && base != schema.type()) {
            throw new BadDataException(schema.name() + " must have the type " + JsonTypeNames.of(base));
        }
        String scale = Conventions.parameters(schema).getOrDefault(Decimal.SCALE_FIELD, "");
        if (Decimal.LOGICAL_NAME.equals(schema.name()) && !scale.matches("[-+]?[0-9]{1,9}")) {
            throw new BadDataException("a decimal needs a whole number in the parameter 'scale'");
        }
    }

    /** The schema is only known once all of it has been read, so the default is made text again and read by it. */
    private static Object defaultValue(Schema schema, Object schemaless) {
        byte[] text = JsonSyntax.write(json -> new PayloadWriter(json, false, false).write(null, schemaless));
        try {
            return JsonSyntax.read(
                    text,
                    0,
                    parser -> Objects.requireNonNull(new PayloadReader(parser, false, name -> {}).read(schema)));
        } catch (BadDataException e) {
            throw new BadDataException("the default does not fit its type", e);
        }
    }
}
