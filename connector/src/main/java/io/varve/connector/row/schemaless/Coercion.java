package io.varve.connector.row.schemaless;

import io.varve.common.UserException;
import io.varve.connector.row.rescue.RescuedFields;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.connector.row.value.ExactNumbers;
import io.varve.connector.row.value.FieldPath;
import io.varve.connector.row.value.JsonText;
import io.varve.connector.row.value.LenientStruct;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.TimeType;
import io.varve.connector.row.value.TypedValue;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.converter.struct.StructFields;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.Comparator;
import java.util.Date;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Makes a value with no schema into a Connect value of a given one, where that changes nothing but its form. */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
final class Coercion {
    /** Eight digits are a date, such as 20261225. */
    private static final Pattern COUNT = Pattern.compile("(?!\\d{8}$)-?\\d+");

    /** In a list of objects whose keys all differ, each item has a NULL for every other item's key. */
    static final int MAX_ABSENT_FIELDS = 4_000_000;

    /** Where a value is rescued if it does not fit. A list, a map or a union is rescued only as a whole. */
    private record Place(RescuedFields rescued, FieldPath path, boolean isInsideWhole) {
        Place field(String name) {
            return isInsideWhole ? this : new Place(rescued, path.child(name), false);
        }

        static @Nullable Place inside(@Nullable Place whole) {
            return whole == null ? null : new Place(whole.rescued, whole.path, true);
        }
    }

    private final @Nullable GivenSchema given;
    private final Warnings warnings;
    private final Runnable onCut;
    private final JsonText json = new JsonText();
    private long absentFields;

    /** @param given null where schemas are inferred, and so lack only fields that hold nothing */
    Coercion(@Nullable GivenSchema given, Warnings warnings) {
        this.given = given;
        this.warnings = warnings;
        this.onCut = () -> warnings.cut("(of the given Avro schema)");
    }

    @Nullable
    Object convert(Schema schema, Object value, @Nullable RescuedFields rescued) {
        absentFields = 0;
        return to(schema, value, 0, rescued == null ? null : new Place(rescued, FieldPath.ROOT, false));
    }

    private @Nullable Object to(Schema schema, @Nullable Object value, int depth, @Nullable Place place) {
        if (depth > RowLimits.MAX_DEPTH) {
            throw RowLimits.tooDeep();
        }
        if (value == null) {
            if (!schema.isOptional()) {
                throw new BadValueException("it is null or missing, which the table's Avro schema does not allow."
                        + " Make the field a union with null.");
            }
            return null;
        }
        if (value instanceof TypedValue declared) {
            return declared.value();
        }
        try {
            return switch (schema.type()) {
                case STRUCT ->
                    Conventions.isUnion(schema)
                            ? union(schema, value, depth, Place.inside(place))
                            : struct(schema, value, depth, place);
                case ARRAY -> list(schema, (Collection<?>) value, depth, Place.inside(place));
                case MAP -> map(schema, (Map<?, ?>) value, depth, Place.inside(place));
                default -> place == null ? scalar(schema, value) : exactScalar(schema, value);
            };
        } catch (ClassCastException | ArithmeticException | UserException | NumberFormatException e) {
            throw misfit(schema, value);
        }
    }

    private static BadValueException misfit(Schema schema, Object value) {
        TimeType time = TimeType.of(schema);
        String type = time != null
                ? "date or time"
                : schema.name() != null ? schema.name() : schema.type().getName();
        String shown = value instanceof Map ? "an object" : value instanceof Collection ? "a list" : null;
        return new BadValueException((shown != null ? shown : "'" + BadValueException.brief(value) + "'")
                + " does not fit the type " + type + ". Correct the record, or the table's Avro schema.");
    }

    private Struct struct(Schema schema, Object value, int depth, @Nullable Place place) {
        Map<?, ?> map = (Map<?, ?>) value;
        Struct struct = new LenientStruct(schema);
        int used = 0;
        for (Field field : schema.fields()) {
            String key = field.name().equals(FieldPath.EMPTY_KEY) && map.containsKey("") ? "" : field.name();
            Object member = map.get(key);
            boolean present = member != null || (given != null && map.containsKey(key));
            used += present ? 1 : 0;
            Object content = present || given == null ? member : given.fallback(field);
            Place inner = place == null || content == null ? null : place.field(key);
            try {
                struct.put(field, to(field.schema(), content, depth + 1, inner));
            } catch (RuntimeException e) {
                if (inner == null || inner.isInsideWhole()) {
                    throw BadValueException.in(field.name(), e);
                }
                inner.rescued().add(inner.path());
            }
        }
        absentFields += schema.fields().size() - map.size();
        if (given == null && absentFields > MAX_ABSENT_FIELDS) {
            throw BadValueException.ofRow(
                    "its objects have such different keys that the row would have over " + MAX_ABSENT_FIELDS
                            + " NULLs. Where an object's keys are data, make it json or a map in column.types.");
        }
        if (given != null && used < map.size()) {
            map.keySet().stream()
                    .map(String::valueOf)
                    .filter(name -> schema.field(name) == null)
                    .forEach(
                            place == null
                                    ? warnings::leftOut
                                    : name -> place.rescued()
                                            .addUndeclared(place.field(name).path()));
        }
        return struct;
    }

    /** Text takes any value, so it is tried last unless the value is text. */
    private Struct union(Schema schema, Object value, int depth, @Nullable Place place) {
        List<Field> branches = new ArrayList<>(schema.fields());
        branches.sort(Comparator.comparing(
                branch -> (branch.schema().type() == Schema.Type.STRING) != (value instanceof String)));
        for (Field branch : branches) {
            try {
                return new LenientStruct(schema).put(branch, to(branch.schema(), value, depth + 1, place));
            } catch (BadValueException notThisBranch) {
                // The next one may take it.
            }
        }
        throw misfit(schema, value);
    }

    private List<@Nullable Object> list(Schema schema, Collection<?> items, int depth, @Nullable Place place) {
        List<@Nullable Object> list = new ArrayList<>(items.size());
        for (Object item : items) {
            list.add(to(schema.valueSchema(), item, depth + 1, place));
        }
        return list;
    }

    private Map<@Nullable Object, @Nullable Object> map(
            Schema schema, Map<?, ?> entries, int depth, @Nullable Place place) {
        Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
        entries.forEach((key, value) -> map.put(
                to(schema.keySchema(), key, depth + 1, place), to(schema.valueSchema(), value, depth + 1, place)));
        return map;
    }

    /** Where a value can be rescued, a number is not rounded, and inferred text takes nothing but text. */
    private Object exactScalar(Schema schema, Object value) {
        Object converted = scalar(schema, value);
        boolean changed = given == null && converted instanceof String && !(value instanceof String);
        if ((converted instanceof Double || converted instanceof Float) && value instanceof Number sent) {
            double stored = ((Number) converted).doubleValue();
            changed = (sent instanceof Double || sent instanceof Float)
                    ? Double.isFinite(sent.doubleValue()) != Double.isFinite(stored)
                    : !ExactNumbers.readsBack(stored, number(sent));
        }
        if (changed) {
            throw misfit(schema, value);
        }
        return converted;
    }

    private Object scalar(Schema schema, Object value) {
        TimeType time = TimeType.of(schema);
        if (time != null) {
            long count = count(time, value);
            return TimeType.isConnects(schema) ? new Date(time.unit().toMillis(count)) : (Object) count;
        }
        if (Decimal.LOGICAL_NAME.equals(schema.name())) {
            return number(value);
        }
        return switch (schema.type()) {
            case BOOLEAN -> (Boolean) value;
            case INT8 -> number(value).byteValueExact();
            case INT16 -> number(value).shortValueExact();
            case INT32 -> number(value).intValueExact();
            case INT64 -> value instanceof Long ? value : (Object) number(value).longValueExact();
            case FLOAT32 -> value instanceof Number n ? n.floatValue() : Float.parseFloat((String) value);
            case FLOAT64 -> value instanceof Number n ? n.doubleValue() : Double.parseDouble((String) value);
            case STRING -> value instanceof String ? value : json.toString(value);
            default -> value instanceof String text ? bytes(schema, text) : ByteBuffer.wrap(StructFields.bytes(value));
        };
    }

    private static byte[] bytes(Schema schema, String text) {
        boolean uuid = "uuid".equals(ConnectValues.parameter(schema, SchemaParameters.LOGICAL_TYPE));
        try {
            return uuid && text.contains("-")
                    ? HexFormat.of().parseHex(text.strip().replace("-", ""))
                    : Base64.getDecoder().decode(text);
        } catch (IllegalArgumentException notEncodedSo) {
            // The JDK's decoders have no exception of their own.
            throw misfit(schema, text);
        }
    }

    private static BigDecimal number(Object value) {
        String text = value instanceof Number ? value.toString() : ((String) value).strip();
        if (text.length() > RowLimits.MAX_DIGITS) {
            throw new NumberFormatException();
        }
        return new BigDecimal(text);
    }

    /** A number counts in the type's own unit. Text is ISO 8601, and UTC unless it says otherwise. */
    private long count(TimeType type, Object value) {
        if (value instanceof Date date) {
            return type.unit().convert(date.getTime(), TimeUnit.MILLISECONDS);
        }
        if (!(value instanceof String text) || COUNT.matcher(text.strip()).matches()) {
            return number(value).longValueExact();
        }
        if (text.isBlank()) {
            throw new UserException("Blank text is not a time.");
        }
        return type.count(text.strip(), onCut);
    }
}
