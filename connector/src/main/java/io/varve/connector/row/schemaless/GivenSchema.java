package io.varve.connector.row.schemaless;

import io.varve.connector.row.value.RowLimits;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.row.Columns;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.JsonProperties;
import org.apache.avro.LogicalTypes;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/**
 * The Avro schema that a config gives for schemaless values, as a Connect schema, so that those values take the same
 * way into rows as all others. A record within itself is text, which {@link Coercion} fills with JSON.
 */
final class GivenSchema {
    private final Deque<String> openRecords = new ArrayDeque<>();
    private final IdentityHashMap<Schema, @Nullable Object> fallbacks = new IdentityHashMap<>();
    private final Schema schema;
    private int types;
    private boolean allOptional;

    /** @param allOptional whether every field takes NULL, as it must if its value may be rescued */
    GivenSchema(org.apache.avro.Schema avro, boolean allOptional) {
        this.allOptional = allOptional;
        schema = convert(avro).build();
    }

    Schema schema() {
        return schema;
    }

    /** What a record gets if it lacks this field, in the form that JSON would have it. */
    @Nullable
    Object fallback(Field field) {
        return fallbacks.get(field.schema());
    }

    private SchemaBuilder convert(org.apache.avro.Schema avro) {
        if (++types > 2 * RowLimits.MAX_COLUMNS) {
            throw RowLimits.tooWide();
        }
        if (avro.getLogicalType() instanceof LogicalTypes.Decimal decimal) {
            return Decimal.builder(decimal.getScale())
                    .parameter(Conventions.PRECISION, Integer.toString(decimal.getPrecision()));
        }
        String logical = avro.getLogicalType() == null ? "" : Columns.logicalType(avro);
        return switch (logical) {
            case "" -> plain(avro);
            case "date" -> Date.builder();
            case "time-millis" -> Time.builder();
            case "timestamp-millis" -> Timestamp.builder();
            default -> plain(avro).parameter(SchemaParameters.LOGICAL_TYPE, logical);
        };
    }

    private SchemaBuilder plain(org.apache.avro.Schema avro) {
        return switch (avro.getType()) {
            case NULL -> SchemaBuilder.string().optional();
            case BOOLEAN -> SchemaBuilder.bool();
            case INT -> SchemaBuilder.int32();
            case LONG -> SchemaBuilder.int64();
            case FLOAT -> SchemaBuilder.float32();
            case DOUBLE -> SchemaBuilder.float64();
            case STRING -> SchemaBuilder.string();
            case BYTES -> SchemaBuilder.bytes();
            case FIXED ->
                SchemaBuilder.bytes()
                        .name(avro.getFullName())
                        .parameter(Conventions.FIXED_SIZE, Integer.toString(avro.getFixedSize()));
            case ENUM -> {
                SchemaBuilder text = SchemaBuilder.string().parameter(Conventions.ENUM, avro.getFullName());
                avro.getEnumSymbols().forEach(symbol -> text.parameter(Conventions.ENUM + "." + symbol, symbol));
                yield text;
            }
            case ARRAY -> SchemaBuilder.array(convert(avro.getElementType()).build());
            case MAP ->
                SchemaBuilder.map(
                        Schema.STRING_SCHEMA, convert(avro.getValueType()).build());
            case UNION -> union(avro);
            case RECORD -> openRecords.contains(avro.getFullName()) ? SchemaBuilder.string() : struct(avro);
        };
    }

    private SchemaBuilder union(org.apache.avro.Schema avro) {
        List<org.apache.avro.Schema> branches = Columns.branches(avro);
        SchemaBuilder union;
        if (branches.size() == 1) {
            union = convert(branches.get(0));
        } else {
            union = SchemaBuilder.struct().name(Conventions.UNION);
            // Required fields are what tells one record of a union from another.
            boolean outside = allOptional;
            allOptional = false;
            for (org.apache.avro.Schema branch : branches) {
                union.field(branch.getName(), convert(branch).optional().build());
            }
            allOptional = outside;
        }
        return avro.isNullable() ? union.optional() : union;
    }

    private SchemaBuilder struct(org.apache.avro.Schema avro) {
        SchemaBuilder struct = SchemaBuilder.struct().name(avro.getFullName());
        openRecords.push(avro.getFullName());
        for (org.apache.avro.Schema.Field field : avro.getFields()) {
            SchemaBuilder type = convert(field.schema());
            if (!field.aliases().isEmpty()) {
                type.parameter(SchemaParameters.ALIASES, String.join(",", field.aliases()));
            }
            Schema built = (allOptional ? type.optional() : type).build();
            fallbacks.put(built, withPlainNulls(field.defaultVal()));
            struct.field(Columns.name(field), built);
        }
        openRecords.pop();
        return struct;
    }

    private static @Nullable Object withPlainNulls(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            Map<Object, @Nullable Object> copy = new LinkedHashMap<>();
            map.forEach((key, member) -> copy.put(key, withPlainNulls(member)));
            return copy;
        }
        if (value instanceof List<?> list) {
            return list.stream().map(GivenSchema::withPlainNulls).toList();
        }
        return value instanceof JsonProperties.Null ? null : value;
    }
}
