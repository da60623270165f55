package io.varve.connector.partition;

import io.varve.common.UserException;
import io.varve.connector.row.value.TypedValue;
import io.varve.converter.json.JsonObject;
import io.varve.table.layout.LevelSource;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** Reads one source from records, and touches no field but those on its path. */
final class SourceReader {
    private static final int FIELDS_NAMED = 30;

    private final LevelSource.Kind kind;
    private final String[] path;

    // For each step of the path, the struct schema last met there and its field.
    private final Schema[] parents;
    private final Field[] fields;

    private @Nullable Schema schema;

    SourceReader(LevelSource source) {
        kind = source.kind();
        path = source.path().toArray(String[]::new);
        parents = new Schema[path.length];
        fields = new Field[path.length];
    }

    /**
     * The source's value as Connect holds it. A tombstone's fields are looked for in its key.
     *
     * @throws UserException if the record's schema has no such field
     */
    @Nullable
    Object read(SinkRecord record) {
        schema = null;
        return switch (kind) {
            case FIELD ->
                record.value() == null
                        ? walk(record.key(), record.keySchema(), false)
                        : walk(record.value(), record.valueSchema(), true);
            case KEY -> walk(record.key(), record.keySchema(), true);
            case HEADER -> header(record);
            case TOPIC -> record.topic();
            case PARTITION -> record.kafkaPartition();
            case SCHEMA ->
                record.valueSchema() == null ? null : record.valueSchema().name();
            case TIMESTAMP, NOW -> throw new IllegalStateException("times are read without boxing");
        };
    }

    /** The schema of the value last read, if it has one. */
    @Nullable
    Schema schema() {
        return schema;
    }

    private @Nullable Object header(SinkRecord record) {
        Header header = record.headers().lastWithName(path[0]);
        schema = header == null ? null : header.schema();
        return header == null ? null : header.value();
    }

    private @Nullable Object walk(@Nullable Object top, @Nullable Schema topSchema, boolean required) {
        Object value = top;
        Schema type = topSchema;
        for (int i = 0; i < path.length && value != null; i++) {
            if (value instanceof Struct struct) {
                if (struct.schema() != parents[i] && !find(struct.schema(), i, required)) {
                    return null;
                }
                type = fields[i].schema();
                value = struct.getWithoutDefault(fields[i].name());
            } else if (value instanceof Map<?, ?> map) {
                type = type != null && type.type() == Schema.Type.MAP ? type.valueSchema() : null;
                value = type == null ? member(map, path[i]) : map.get(path[i]);
                if (value instanceof TypedValue declared) {
                    type = declared.schema();
                    value = declared.value();
                }
            } else if (required) {
                throw hasNoFields(i);
            } else {
                return null;
            }
        }
        schema = type;
        return value;
    }

    /** Names that differ only in letter case share a column, so the directory must follow any of them. */
    private static @Nullable Object member(Map<?, ?> object, String name) {
        Object exact = object.get(name);
        if (exact != null) {
            return exact;
        }
        // Asking a JsonObject for all of its keys would decode all of its values.
        Collection<?> keys = object instanceof JsonObject json ? json.keysLike(name) : object.keySet();
        if (keys.contains(name)) {
            return null;
        }
        for (Object key : keys) {
            if (key instanceof String other && other.equalsIgnoreCase(name)) {
                return object.get(key);
            }
        }
        return null;
    }

    private boolean find(Schema parent, int step, boolean required) {
        Field field = parent.field(path[step]);
        if (field != null) {
            parents[step] = parent;
            fields[step] = field;
        } else if (required) {
            throw noSuchField(parent, path[step]);
        }
        return field != null;
    }

    private UserException hasNoFields(int step) {
        String side = kind == LevelSource.Kind.KEY ? "key" : "value";
        return new UserException(
                step > 0
                        ? "'" + path[step - 1] + "' is neither a struct nor a map, so it has no fields"
                        : "the record's " + side + " is neither a struct nor a map, so it has no fields; set " + side
                                + ".converter to one that reads the data's format");
    }

    private static UserException noSuchField(Schema parent, String name) {
        List<String> names = parent.fields().stream().map(Field::name).toList();
        String remedy = names.stream()
                .filter(other -> other.replace("_", "").equalsIgnoreCase(name.replace("_", "")))
                .findFirst()
                .map(other -> "it is spelt '" + other + "'")
                .orElseGet(() -> names.containsAll(List.of("before", "after", "op"))
                        ? "the record is a Debezium envelope, so add the SMT io.varve.smt.UnwrapDebezium"
                        : "name one of " + names.subList(0, Math.min(names.size(), FIELDS_NAMED))
                                + ", or give this table its own tables.TABLE.partition.by");
        return new UserException("there is no field '" + name + "'; " + remedy);
    }
}
