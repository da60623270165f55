package io.varve.converter.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.varve.converter.json.SchemaPrefixes.Known;
import io.varve.row.BadDataException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a key, a value or a header: plain JSON, or an object of a schema and a payload. */
public final class JsonRecordReader {
    static final String SCHEMA = "schema";
    static final String PAYLOAD = "payload";

    private static final Logger LOG = LoggerFactory.getLogger(JsonRecordReader.class);
    private static final byte[] OPENING = ("{\"" + SCHEMA + "\":").getBytes(UTF_8);
    private static final byte[] PAYLOAD_KEY = ("\"" + PAYLOAD + "\":").getBytes(UTF_8);
    private static final int REGISTRY_PREFIX_LENGTH = 5;
    private static final int MAX_WARNINGS = 100;

    /** Where a record's schema lies, and whether it stands before the payload. */
    private record SchemaPlace(int from, int to, boolean first) {}

    private final JsonConverterConfig config;
    private final SchemaPrefixes prefixes;

    /** Null if each record has its own schema. */
    private final @Nullable PayloadType sharedType;

    private final Set<String> unknownFields = ConcurrentHashMap.newKeySet();

    public JsonRecordReader(JsonConverterConfig config) {
        this.config = config;
        this.prefixes = new SchemaPrefixes(config.cachedSchemas());
        Schema given = config.embedsSchemas() ? config.givenSchema() : null;
        this.sharedType = given != null || !config.embedsSchemas() ? new PayloadType(given, config) : null;
    }

    /** @throws BadDataException with the place and the cause */
    public SchemaAndValue read(byte[] record) {
        if (record.length >= REGISTRY_PREFIX_LENGTH && record[0] == 0) {
            throw new BadDataException("it starts with a zero byte, as JSON in UTF-8 never does. If it has a schema"
                    + " registry's id, use the converter of its format, such as io.varve.converter.AvroConverter");
        }
        if (sharedType != null) {
            SchemaAndValue lazy = sharedType.readLazily(record, 0, record.length);
            Schema given = sharedType.schema();
            return lazy != null ? lazy : JsonSyntax.read(record, 0, parser -> payload(parser, given));
        }
        Known known = prefixes.find(record);
        return known == null ? readWhole(record) : readBehind(known, record);
    }

    private SchemaAndValue readBehind(Known prefix, byte[] record) {
        int payload = prefix.length() + PAYLOAD_KEY.length;
        int last = record.length - 1;
        boolean usual = payload < last
                && record[last] == '}'
                && Arrays.equals(record, prefix.length(), payload, PAYLOAD_KEY, 0, PAYLOAD_KEY.length);
        SchemaAndValue lazy = usual ? prefix.type().readLazily(record, payload, last) : null;
        return lazy != null ? lazy : parseBehind(prefix, record);
    }

    /** With a brace in place of the comma that ends the prefix, the rest of the record is an object of its own. */
    private SchemaAndValue parseBehind(Known prefix, byte[] record) {
        int comma = prefix.length() - 1;
        byte[] rest = Arrays.copyOfRange(record, comma, record.length);
        rest[0] = '{';
        return JsonSyntax.read(rest, comma, parser -> {
            require(PAYLOAD.equals(parser.nextFieldName()));
            parser.nextToken();
            SchemaAndValue read = payload(parser, prefix.type().schema());
            require(parser.nextToken() == JsonToken.END_OBJECT);
            return read;
        });
    }

    /** For a schema that is new, or that stands behind its payload. */
    private SchemaAndValue readWhole(byte[] record) {
        SchemaPlace place = JsonSyntax.read(record, 0, parser -> findSchema(parser, JsonSyntax.start(record)));
        byte[] text = Arrays.copyOfRange(record, place.from(), place.to());
        if (place.first()) {
            int comma = place.to();
            while (record[comma] != ',') {
                comma++;
            }
            return readBehind(prefixes.add(Arrays.copyOf(record, comma + 1), typeOf(text)), record);
        }
        byte[] prefix = ByteBuffer.allocate(OPENING.length + text.length + 1)
                .put(OPENING)
                .put(text)
                .put((byte) ',')
                .array();
        Known known = prefixes.find(prefix);
        Schema schema = (known == null ? prefixes.add(prefix, typeOf(text)) : known)
                .type()
                .schema();
        return JsonSyntax.read(record, 0, parser -> {
            parser.nextValue();
            SchemaAndValue read = payload(parser, schema);
            parser.nextValue();
            parser.skipChildren().nextToken();
            return read;
        });
    }

    private PayloadType typeOf(byte[] schemaText) {
        return new PayloadType(JsonSchemaReader.read(schemaText), config);
    }

    /** Also checks that the record is an object of one schema and one payload. */
    private static SchemaPlace findSchema(JsonParser parser, int offset) throws IOException {
        require(parser.hasToken(JsonToken.START_OBJECT));
        SchemaPlace place = null;
        boolean hasPayload = false;
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            JsonToken value = parser.nextToken();
            if (name.equals(PAYLOAD) && !hasPayload) {
                hasPayload = true;
                parser.skipChildren();
                continue;
            }
            require(name.equals(SCHEMA)
                    && place == null
                    && (value == JsonToken.START_OBJECT || value == JsonToken.VALUE_NULL));
            int from = offset + (int) parser.currentTokenLocation().getByteOffset();
            int to = offset + (int) parser.skipChildren().currentLocation().getByteOffset();
            place = new SchemaPlace(from, to, !hasPayload);
        }
        if (place == null || !hasPayload) {
            throw notWrapped();
        }
        return place;
    }

    private SchemaAndValue payload(JsonParser parser, @Nullable Schema schema) throws IOException {
        return new SchemaAndValue(
                schema,
                schema == null
                        ? SchemalessReader.read(parser)
                        : new PayloadReader(parser, config.replacesNull(), this::warnOfUnknownField).read(schema));
    }

    private void warnOfUnknownField(String name) {
        if (unknownFields.size() < MAX_WARNINGS && unknownFields.add(name)) {
            LOG.warn("A JSON payload has the field '{}', which is left out because its schema lacks it", name);
        }
    }

    private static void require(boolean wrapped) {
        if (!wrapped) {
            throw notWrapped();
        }
    }

    private static BadDataException notWrapped() {
        return new BadDataException("the JSON is not an object of just a \"schema\" and a \"payload\". For plain JSON,"
                + " set schemas.enable=false on the converter");
    }
}
