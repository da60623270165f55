package io.varve.cdc.mongo;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.common.UserException;
import io.varve.row.Columns;
import java.util.ArrayList;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.bson.BSONException;
import org.bson.BsonBinary;
import org.bson.BsonBinarySubType;
import org.bson.BsonDocument;
import org.bson.BsonReader;
import org.bson.BsonType;
import org.bson.codecs.BsonValueCodec;
import org.bson.codecs.DecoderContext;
import org.bson.json.JsonParseException;
import org.bson.json.JsonReader;
import org.bson.types.Decimal128;
import org.jspecify.annotations.Nullable;

/**
 * Reads a MongoDB document's Extended JSON into the values of its typed columns: maps, lists, text, booleans, longs,
 * doubles, decimals, dates and byte arrays. The transform and the fold both go by it, so they agree on each column.
 */
public final class DocumentFields {
    /** MongoDB nests no deeper. */
    private static final int MAX_DEPTH = 200;

    private static final int UUID_BYTES = 16;
    private static final Pattern INDEX = Pattern.compile("(^|.*\\.)[0-9]+(\\..*|$)", Pattern.DOTALL);
    private static final Set<String> OWN_COLUMNS =
            Set.of(ChangeColumns.DOCUMENT_ID, ChangeColumns.WHOLE_DOCUMENT, ChangeColumns.PATCH, Columns.RESCUED);
    private static final BsonValueCodec CODEC = new BsonValueCodec();

    private DocumentFields() {}

    /**
     * The document's fields, by the names of their columns.
     *
     * @throws UserException if the text is not a document
     */
    public static Map<String, @Nullable Object> of(String document) {
        return asColumns(parse(document));
    }

    /** The column {@code _id} of the document that a Debezium key names. None if the key is not Extended JSON. */
    public static Map<String, @Nullable Object> ofKey(String id) {
        try {
            return parse("{\"_id\":" + id + "}");
        } catch (UserException keptAsText) {
            return Map.of();
        }
    }

    /**
     * The fields that a patch sets, nested as its paths say, so that a table gains their columns. A path with a number
     * in it is left out: only the document tells whether that is an array's index or a field's name.
     */
    public static Map<String, @Nullable Object> setBy(String patch) {
        Map<String, @Nullable Object> parts = parse(patch);
        Object updated = parts.get("oplog") instanceof Map<?, ?> entry
                ? (entry.containsKey("_id") ? entry : entry.get("$set"))
                : parts.get("updatedFields");
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        if (updated instanceof Map<?, ?> paths) {
            paths.forEach((path, value) -> {
                String[] steps = ((String) path).split("\\.", MAX_DEPTH);
                if (!INDEX.matcher((String) path).matches()) {
                    put(fields, steps, value);
                }
            });
        }
        return asColumns(fields);
    }

    @SuppressWarnings("unchecked")
    private static void put(Map<String, @Nullable Object> fields, String[] steps, @Nullable Object value) {
        Map<String, @Nullable Object> parent = fields;
        for (int i = 0; i < steps.length - 1; i++) {
            if (!(parent.computeIfAbsent(steps[i], name -> new LinkedHashMap<>()) instanceof Map<?, ?> child)) {
                return;
            }
            parent = (Map<String, @Nullable Object>) child;
        }
        parent.put(steps[steps.length - 1], value);
    }

    private static Map<String, @Nullable Object> asColumns(Map<String, @Nullable Object> fields) {
        Map<String, @Nullable Object> columns = new LinkedHashMap<>();
        fields.forEach((name, value) -> columns.put(column(name), value));
        return columns;
    }

    /** A field that is named like an added column, with or without underscores after it, gets one more. */
    private static String column(String field) {
        int end = field.length();
        while (end > 0 && field.charAt(end - 1) == '_') {
            end--;
        }
        String stem = field.substring(0, end).toLowerCase(Locale.ROOT);
        return OWN_COLUMNS.contains(stem) || ChangeColumns.ALL.contains(stem) || KafkaColumns.ALL.contains(stem)
                ? field + "_"
                : field;
    }

    private static Map<String, @Nullable Object> parse(String json) {
        try (JsonReader reader = new JsonReader(json)) {
            return document(reader, 0);
        } catch (JsonParseException | BSONException | IllegalArgumentException | IllegalStateException e) {
            // The parser's message quotes the data.
            throw new UserException("is not a document in Extended JSON");
        }
    }

    private static Map<String, @Nullable Object> document(BsonReader reader, int depth) {
        Map<String, @Nullable Object> fields = new LinkedHashMap<>();
        reader.readStartDocument();
        while (reader.readBsonType() != BsonType.END_OF_DOCUMENT) {
            fields.put(reader.readName(), value(reader, depth + 1));
        }
        reader.readEndDocument();
        return fields;
    }

    private static List<@Nullable Object> array(BsonReader reader, int depth) {
        List<@Nullable Object> items = new ArrayList<>();
        reader.readStartArray();
        while (reader.readBsonType() != BsonType.END_OF_DOCUMENT) {
            items.add(value(reader, depth + 1));
        }
        reader.readEndArray();
        return items;
    }

    @SuppressWarnings("JavaUtilDate") // Connect's times are Dates
    private static @Nullable Object value(BsonReader reader, int depth) {
        if (depth > MAX_DEPTH) {
            throw new UserException("nests more than " + MAX_DEPTH + " levels deep, which MongoDB does not allow");
        }
        return switch (reader.getCurrentBsonType()) {
            case DOCUMENT -> document(reader, depth);
            case ARRAY -> array(reader, depth);
            case STRING -> reader.readString();
            case SYMBOL -> reader.readSymbol();
            case BOOLEAN -> reader.readBoolean();
            case INT32 -> (long) reader.readInt32();
            case INT64 -> reader.readInt64();
            case DOUBLE -> reader.readDouble();
            case DECIMAL128 -> decimal(reader.readDecimal128());
            case OBJECT_ID -> reader.readObjectId().toHexString();
            case DATE_TIME -> new Date(reader.readDateTime());
            case BINARY -> binary(reader.readBinaryData());
            case NULL, UNDEFINED -> {
                reader.skipValue();
                yield null;
            }
            default -> extendedJson(reader);
        };
    }

    private static Object decimal(Decimal128 number) {
        // Unlike bigDecimalValue, the text also takes a negative zero.
        return number.isFinite() ? new MongoDecimal(number.toString()) : (Object) number.doubleValue();
    }

    private static Object binary(BsonBinary binary) {
        boolean isUuid =
                binary.getType() == BsonBinarySubType.UUID_STANDARD.getValue() && binary.getData().length == UUID_BYTES;
        return isUuid ? binary.asUuid().toString() : binary.getData();
    }

    /** For the types that no column has, such as a regular expression. */
    private static String extendedJson(BsonReader reader) {
        String wrapped = new BsonDocument(
                        "", CODEC.decode(reader, DecoderContext.builder().build()))
                .toJson();
        return wrapped.substring(wrapped.indexOf(':') + 1, wrapped.length() - 1).strip();
    }
}
