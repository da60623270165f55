package io.varve.converter.avro;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigDef.Importance;
import org.apache.kafka.common.config.ConfigException;

/** The converter's settings: its own, and those that it passes to the registry client. */
public final class AvroConverterConfig {
    private static final String CACHE_SIZE = "schemas.cache.config";
    private static final Set<String> SET_BY_THE_WORKER = Set.of("converter.type", "plugin.version");

    /** The switches of the mapping between Avro and Connect. */
    public enum Flag {
        META_DATA(
                "connect.meta.data",
                true,
                "Whether Avro schemas carry Connect's schema names, docs, defaults and parameters."),
        ENHANCED(
                "enhanced.avro.schema.support",
                false,
                "Whether enums are written as Avro enums, and a union's fields are named after their types' full"
                        + " names."),
        GENERAL_SUMS(
                "generalized.sum.type.support",
                false,
                "Whether unions and enums get the schema parameters that the Protobuf and JSON Schema converters"
                        + " use too."),
        OPTIONAL_KEYS(
                "allow.optional.map.keys",
                false,
                "Whether a map with optional string keys is written as an Avro map, rather than as an array of"
                        + " entries."),
        FLATTEN("flatten.singleton.unions", true, "Whether a union of one type is read as that type."),
        KEEP_NULLS(
                "ignore.default.for.nullables",
                true,
                "Whether NULL is written as NULL where its field has a default. If not, the default is written."),
        SCRUB(
                "scrub.invalid.names",
                false,
                "Whether a name that Avro forbids is rewritten as in Confluent's converter, which loses the"
                        + " original name."),
        LAZY(
                "lazy.structs",
                true,
                "Whether a field is decoded only when it is read, which saves CPU. Set it to `false` if a plugin"
                        + " needs plain Structs."),
        TRAILING(
                "allow.trailing.bytes",
                false,
                "Whether bytes after a record's last field are ignored. If not, such a record is an error.");

        final String key;
        final boolean defaultValue;
        final String doc;

        Flag(String key, boolean defaultValue, String doc) {
            this.key = key;
            this.defaultValue = defaultValue;
            this.doc = doc;
        }
    }

    private final Map<String, Object> values;
    private final RegistryConfig registry;

    public AvroConverterConfig(Map<String, ?> settings) {
        values = ownKeys(new ConfigDef()).parse(settings);
        registry = new RegistryConfig(settings);
    }

    public static ConfigDef definition() {
        ConfigDef definition = new ConfigDef();
        for (RegistryOption option : RegistryOption.values()) {
            ConfigDef.Type type = switch (option.kind()) {
                case TEXT -> ConfigDef.Type.STRING;
                case SECRET -> ConfigDef.Type.PASSWORD;
                case NUMBER -> ConfigDef.Type.INT;
                case FLAG -> ConfigDef.Type.BOOLEAN;
            };
            boolean required = option == RegistryOption.URL;
            Object defaultValue = required ? ConfigDef.NO_DEFAULT_VALUE : option.defaultValue();
            definition.define(
                    option.key(), type, defaultValue, required ? Importance.HIGH : Importance.LOW, option.doc());
        }
        return ownKeys(definition);
    }

    private static ConfigDef ownKeys(ConfigDef definition) {
        for (Flag flag : Flag.values()) {
            definition.define(flag.key, ConfigDef.Type.BOOLEAN, flag.defaultValue, Importance.LOW, flag.doc);
        }
        for (String side : new String[] {"key", "value"}) {
            definition.define(
                    side + ".schema.id.serializer",
                    ConfigDef.Type.STRING,
                    "PrefixSchemaIdSerializer",
                    (key, value) -> simpleName(key, value, "PrefixSchemaIdSerializer", "HeaderSchemaIdSerializer"),
                    Importance.LOW,
                    "Where the schema id is written. `PrefixSchemaIdSerializer` puts it before the data, and"
                            + " `HeaderSchemaIdSerializer` puts the schema's GUID in a header.");
            definition.define(
                    side + ".schema.id.deserializer",
                    ConfigDef.Type.STRING,
                    "DualSchemaIdDeserializer",
                    (key, value) -> simpleName(key, value, "DualSchemaIdDeserializer", "PrefixSchemaIdDeserializer"),
                    Importance.LOW,
                    "Where the schema id is read from. `DualSchemaIdDeserializer` prefers a header to the id before"
                            + " the data, and `PrefixSchemaIdDeserializer` ignores the header.");
        }
        return definition.define(
                CACHE_SIZE,
                ConfigDef.Type.INT,
                1000,
                ConfigDef.Range.atLeast(1),
                Importance.LOW,
                "The number of converted schemas to cache. A schema counts once for each topic.");
    }

    private static void simpleName(String key, Object value, String usual, String other) {
        if (!names(value, usual) && !names(value, other)) {
            throw new ConfigException(key, value, "Use " + usual + " or " + other);
        }
    }

    private static boolean names(Object className, String simpleName) {
        return ("." + className).toLowerCase(Locale.ROOT).endsWith("." + simpleName.toLowerCase(Locale.ROOT));
    }

    public boolean is(Flag flag) {
        return (Boolean) value(flag.key);
    }

    public int cacheSize() {
        return (Integer) value(CACHE_SIZE);
    }

    public boolean writesIdInHeader(boolean isKey) {
        return names(value((isKey ? "key" : "value") + ".schema.id.serializer"), "HeaderSchemaIdSerializer");
    }

    public boolean readsIdInHeader(boolean isKey) {
        return names(value((isKey ? "key" : "value") + ".schema.id.deserializer"), "DualSchemaIdDeserializer");
    }

    public RegistryConfig registry() {
        return registry;
    }

    /** The keys that were given and have no effect. */
    public Set<String> ignoredKeys() {
        Set<String> keys = registry.unknownKeys();
        keys.removeAll(values.keySet());
        keys.removeAll(SET_BY_THE_WORKER);
        return keys;
    }

    private Object value(String key) {
        return Objects.requireNonNull(values.get(key), key);
    }
}
