package io.varve.converter.avro;

import io.varve.converter.struct.StructFields;
import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Values with no Connect schema, in Confluent's form: a record with a field for each type, of which one is set. */
public final class SchemalessAvro {
    public static final Schema SCHEMA = new Schema.Parser().parse("""
            {"type": "record", "name": "Anything", "namespace": "io.confluent.connect.avro", "fields": [
              {"name": "boolean", "type": ["null", "boolean"], "default": null},
              {"name": "bytes", "type": ["null", "bytes"], "default": null},
              {"name": "double", "type": ["null", "double"], "default": null},
              {"name": "float", "type": ["null", "float"], "default": null},
              {"name": "int", "type": ["null", "int"], "default": null},
              {"name": "long", "type": ["null", "long"], "default": null},
              {"name": "string", "type": ["null", "string"], "default": null},
              {"name": "array", "type": ["null", {"type": "array", "items": "Anything"}], "default": null},
              {"name": "map", "default": null, "type": ["null", {"type": "array", "items":
                {"type": "record", "name": "MapEntry", "fields": [
                  {"name": "key", "type": "Anything"}, {"name": "value", "type": "Anything"}]}}]}]}
            """);

    private SchemalessAvro() {}

    public static boolean isCarriedBy(Schema avro) {
        return avro.getFullName().equals(SCHEMA.getFullName())
                && SchemaNormalization.toParsingForm(avro).equals(SchemaNormalization.toParsingForm(SCHEMA));
    }

    public static @Nullable Object unwrap(@Nullable Object decoded) {
        if (decoded instanceof Struct anything) {
            for (Field field : anything.schema().fields()) {
                Object value = anything.get(field);
                if (value != null) {
                    return unwrap(value);
                }
            }
            return null;
        } else if (decoded instanceof List<?> wrapped) {
            List<@Nullable Object> items = new ArrayList<>();
            wrapped.forEach(item -> items.add(unwrap(item)));
            return items;
        } else if (decoded instanceof Map<?, ?> wrapped) {
            Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
            wrapped.forEach((key, value) -> entries.put(unwrap(key), unwrap(value)));
            return entries;
        }
        return decoded;
    }

    public static void write(@Nullable Object value, AvroOutput out, int outer) {
        int depth = AvroInput.deeper(outer);
        String chosen = value == null ? "" : fieldFor(value);
        for (Schema.Field field : SCHEMA.getFields()) {
            boolean set = field.name().equals(chosen);
            out.writeLong(set ? 1 : 0);
            if (set && value != null) {
                writeMember(value, out, depth);
            }
        }
    }

    private static String fieldFor(Object value) {
        if (value instanceof Boolean) {
            return "boolean";
        } else if (value instanceof byte[] || value instanceof ByteBuffer) {
            return "bytes";
        } else if (value instanceof Double) {
            return "double";
        } else if (value instanceof Float) {
            return "float";
        } else if (value instanceof Byte || value instanceof Short || value instanceof Integer) {
            return "int";
        } else if (value instanceof Long) {
            return "long";
        } else if (value instanceof String) {
            return "string";
        } else if (value instanceof Collection) {
            return "array";
        } else if (value instanceof Map) {
            return "map";
        }
        throw new BadDataException("a " + value.getClass().getName() + " cannot be written without a schema");
    }

    private static void writeMember(Object value, AvroOutput out, int depth) {
        if (value instanceof Boolean flag) {
            out.writeBoolean(flag);
        } else if (value instanceof Double number) {
            out.writeDouble(number);
        } else if (value instanceof Float number) {
            out.writeFloat(number);
        } else if (value instanceof Number number) {
            out.writeLong(number.longValue());
        } else if (value instanceof String text) {
            out.writeString(text);
        } else if (value instanceof Collection<?> items) {
            writeBlock(items.size(), items, out, AvroInput.deeper(depth));
        } else if (value instanceof Map<?, ?> entries) {
            List<@Nullable Object> parts = new ArrayList<>();
            entries.forEach((key, each) -> {
                parts.add(key);
                parts.add(each);
            });
            writeBlock(entries.size(), parts, out, AvroInput.deeper(depth));
        } else {
            out.writeBytes(StructFields.bytes(value));
        }
    }

    private static void writeBlock(int count, Collection<?> parts, AvroOutput out, int depth) {
        if (count > 0) {
            out.writeLong(count);
            parts.forEach(part -> write(part, out, depth));
        }
        out.writeLong(0);
    }
}
