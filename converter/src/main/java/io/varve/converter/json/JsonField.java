package io.varve.converter.json;

import io.varve.converter.schema.Conventions;
import java.util.List;
import java.util.Objects;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;

/**
 * Which JSON values a {@link JsonTranscoder} takes for one place in a schema.
 *
 * @param least with {@code most}, the range of the whole numbers that it takes
 * @param children a struct's fields, or the items of an array, or the values of a map
 */
public record JsonField(
        Schema schema, Takes takes, boolean takesNull, long least, long most, List<JsonField> children) {

    /** The values other than NULL. */
    public enum Takes {
        NOTHING,
        BOOLEAN,
        WHOLE,
        FLOAT,
        /** Any fraction, which is rounded to the nearest double. */
        DOUBLE,
        /** Only a number that is a Double where it has no schema, or a whole number within the range. */
        EXACT_DOUBLE,
        TEXT,
        BASE64,
        DECIMAL,
        ARRAY,
        MAP,
        /** An object that has only the struct's fields. */
        STRUCT,
        /** An object in which other keys than the struct's fields may be NULL. */
        INFERRED_STRUCT
    }

    /** A double holds every whole number up to this one. */
    public static final long LARGEST_SURE_DOUBLE = 1L << 53;

    /** A place that takes no whole numbers, and takes NULL if its schema does. */
    public static JsonField of(Schema schema, Takes takes, List<JsonField> children) {
        return new JsonField(schema, takes, schema.isOptional(), 1, 0, children);
    }

    /** The same place, which also takes these whole numbers. */
    public JsonField within(long from, long to) {
        return new JsonField(schema, takes, takesNull, from, to, children);
    }

    /** For a schema that came with the records. It takes the forms that Kafka's converter writes. */
    static JsonField declared(Schema schema, boolean replacesNull) {
        List<Schema> parts = switch (schema.type()) {
            case STRUCT -> schema.fields().stream().map(field -> field.schema()).toList();
            case ARRAY, MAP -> List.of(schema.valueSchema());
            default -> List.of();
        };
        List<JsonField> children =
                parts.stream().map(part -> declared(part, replacesNull)).toList();
        boolean takesNull = schema.isOptional() && !(replacesNull && schema.defaultValue() != null);
        Takes takes = takes(schema);
        long most = switch (schema.type()) {
            case INT8 -> Byte.MAX_VALUE;
            case INT16 -> Short.MAX_VALUE;
            case INT32 -> Integer.MAX_VALUE;
            case FLOAT64 -> LARGEST_SURE_DOUBLE - 1;
            default -> Long.MAX_VALUE;
        };
        JsonField field = new JsonField(schema, takes, takesNull, -most - 1, most, children);
        return Time.LOGICAL_NAME.equals(schema.name()) ? field.within(0, Conventions.MILLIS_PER_DAY) : field;
    }

    private static Takes takes(Schema schema) {
        return switch (Objects.requireNonNullElse(schema.name(), "")) {
            case Decimal.LOGICAL_NAME -> Takes.DECIMAL;
            case Date.LOGICAL_NAME, Time.LOGICAL_NAME, Timestamp.LOGICAL_NAME -> Takes.WHOLE;
            default ->
                switch (schema.type()) {
                    case BOOLEAN -> Takes.BOOLEAN;
                    case INT8, INT16, INT32, INT64 -> Takes.WHOLE;
                    case FLOAT32 -> Takes.FLOAT;
                    case FLOAT64 -> Takes.DOUBLE;
                    case STRING -> Takes.TEXT;
                    case BYTES -> Takes.BASE64;
                    case ARRAY -> Takes.ARRAY;
                    case MAP -> schema.keySchema().type() == Schema.Type.STRING ? Takes.MAP : Takes.NOTHING;
                    // Avro has no bytes for a struct with no fields, so it could not count a list of them.
                    case STRUCT -> schema.fields().isEmpty() ? Takes.NOTHING : Takes.STRUCT;
                };
        };
    }
}
