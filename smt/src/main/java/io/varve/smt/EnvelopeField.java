package io.varve.smt;

import io.varve.smt.envelope.FieldReader;
import io.varve.smt.row.FlatSchema;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/**
 * One item of {@code add.fields} or {@code add.headers}.
 *
 * @param holder the envelope's struct that has the field; empty for the envelope itself
 */
record EnvelopeField(String holder, String name, String outputName) {
    /** As Debezium reads it, which ignores a third part of the name and a colon at the end. */
    private static final Pattern ITEM = Pattern.compile("(?:([^.:]+)\\.)?([^.:]+)(?:\\.[^:]*)?(?::([^:]+))?:*");

    /** The field as one envelope schema has it. */
    record Found(String name, Schema schema, Function<Struct, @Nullable Object> value) {}

    static List<EnvelopeField> parse(String key, @Nullable String list, String prefix) {
        List<EnvelopeField> fields = new ArrayList<>();
        for (String text : list == null ? new String[0] : list.split(",", -1)) {
            Matcher item = ITEM.matcher(text.strip());
            if (item.matches()) {
                String name = item.group(2);
                String plain = item.group(1) == null ? name : item.group(1) + "_" + name;
                fields.add(new EnvelopeField(
                        item.group(1) == null ? holderOf(name) : item.group(1),
                        name,
                        prefix + (item.group(3) == null ? plain : item.group(3))));
            } else if (!text.isBlank()) {
                throw new ConfigException(key, list, "Write '" + text + "' as name, struct.name or name:alias.");
            }
        }
        return fields;
    }

    private static String holderOf(String name) {
        return switch (name) {
            case "op", "ts_ms", "ts_us", "ts_ns" -> "";
            case "id", "total_order", "data_collection_order" -> "transaction";
            default -> "source";
        };
    }

    /** Null if neither its struct nor the envelope has such a field. */
    @Nullable
    Found in(Schema envelope) {
        if (!holder.isEmpty()) {
            Field struct = envelope.field(holder);
            if (struct == null || struct.schema().type() != Schema.Type.STRUCT) {
                throw new DataException("Cannot add " + holder + "." + name + ": events of " + envelope.name()
                        + " have no struct " + holder + ". Correct add.fields or add.headers.");
            }
            Field field = struct.schema().field(name);
            if (field != null) {
                FieldReader outer = FieldReader.of(envelope, holder);
                FieldReader inner = FieldReader.of(struct.schema(), name);
                return new Found(outputName, FlatSchema.optional(field.schema()), value -> {
                    Object held = outer.from(value);
                    return held == null ? null : inner.from(held);
                });
            }
        }
        Field field = envelope.field(name);
        return field == null
                ? null
                : new Found(outputName, FlatSchema.optional(field.schema()), FieldReader.of(envelope, name)::from);
    }
}
