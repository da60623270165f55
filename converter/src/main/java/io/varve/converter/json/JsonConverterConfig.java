package io.varve.converter.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.converter.struct.LazyStruct;
import io.varve.row.BadDataException;
import java.util.Map;
import org.apache.kafka.common.config.AbstractConfig;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigDef.Importance;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The settings of Kafka's JsonConverter, of which only {@code replace.null.with.default} has another default, and
 * {@code lazy.structs}.
 *
 * @param givenSchema the schema of all records that are read, which then hold only a payload
 */
public record JsonConverterConfig(
        boolean embedsSchemas,
        int cachedSchemas,
        boolean numericDecimals,
        boolean replacesNull,
        boolean lazy,
        @Nullable Schema givenSchema) {

    private static final String SCHEMAS_ENABLE = "schemas.enable";
    private static final String CACHE_SIZE = "schemas.cache.size";
    private static final String DECIMAL_FORMAT = "decimal.format";
    private static final String REPLACE_NULL = "replace.null.with.default";
    private static final String SCHEMA_CONTENT = "schema.content";
    private static final String LAZY = "lazy.structs";
    private static final String NUMERIC = "NUMERIC";

    public static JsonConverterConfig parse(Map<String, ?> settings) {
        AbstractConfig values = new AbstractConfig(definition(), settings, false);
        return new JsonConverterConfig(
                values.getBoolean(SCHEMAS_ENABLE),
                values.getInt(CACHE_SIZE),
                values.getString(DECIMAL_FORMAT).equalsIgnoreCase(NUMERIC),
                values.getBoolean(REPLACE_NULL),
                values.getBoolean(LAZY) && LazyStruct.SUPPORTED,
                givenSchema(values.getString(SCHEMA_CONTENT)));
    }

    private static @Nullable Schema givenSchema(@Nullable String text) {
        try {
            return text == null || text.isEmpty() ? null : JsonSchemaReader.read(text.getBytes(UTF_8));
        } catch (BadDataException e) {
            throw new ConfigException(SCHEMA_CONTENT + " is not a schema: " + e.getMessage() + ".");
        }
    }

    public static ConfigDef definition() {
        return new ConfigDef()
                .define(
                        SCHEMAS_ENABLE,
                        ConfigDef.Type.BOOLEAN,
                        true,
                        Importance.HIGH,
                        "Whether each record is a JSON object with the fields `schema` and `payload`. Set it to `false`"
                                + " for plain JSON.")
                .define(
                        SCHEMA_CONTENT,
                        ConfigDef.Type.STRING,
                        null,
                        Importance.LOW,
                        "A Connect schema, as JSON, for reading records that hold only a payload. It has no effect on"
                                + " writing, or with `schemas.enable=false`.")
                .define(
                        CACHE_SIZE,
                        ConfigDef.Type.INT,
                        1000,
                        ConfigDef.Range.atLeast(0),
                        Importance.LOW,
                        "The number of converted schemas to cache.")
                .define(
                        DECIMAL_FORMAT,
                        ConfigDef.Type.STRING,
                        "BASE64",
                        ConfigDef.CaseInsensitiveValidString.in("BASE64", NUMERIC),
                        Importance.LOW,
                        "Whether decimals are written as `BASE64` text or as `NUMERIC` numbers. Reading accepts both.")
                .define(
                        REPLACE_NULL,
                        ConfigDef.Type.BOOLEAN,
                        false,
                        Importance.LOW,
                        "Whether NULL is replaced by its field's default. Kafka's converter does so by default, and this"
                                + " one does not.")
                .define(
                        LAZY,
                        ConfigDef.Type.BOOLEAN,
                        true,
                        Importance.LOW,
                        "Whether a field is decoded only when it is read, which saves CPU. Set it to `false` if a plugin"
                                + " needs plain Structs and Maps.");
    }
}
