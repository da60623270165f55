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
        META_DATA("connect.meta.data", true, "Keep Connect's names, docs, defaults and parameters in Avro schemas."),
        ENHANCED("enhanced.avro.schema.support", false, "Write enums as enums; name union fields in full."),
        GENERAL_SUMS("generalized.sum.type.support", false, "Mark unions and enums as other formats' converters do."),
        OPTIONAL_KEYS("allow.optional.map.keys", false, "Write a map with optional string keys as an Avro map."),
        FLATTEN("flatten.singleton.unions", true, "Read a union of one type as that type."),
        KEEP_NULLS("ignore.default.for.nullables", true, "Write NULL as NULL, even where the field has a default."),
        SCRUB("scrub.invalid.names", false, "Rename as Confluent does, and forget the names that Avro forbids."),
        LAZY("lazy.structs", true, "Decode a field only when it is asked for."),
        TRAILING("allow.trailing.bytes", false, "Ignore bytes after a body's last field.");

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
                    "`HeaderSchemaIdSerializer` writes the schema's GUID in a header.");
            definition.define(
                    side + ".schema.id.deserializer",
                    ConfigDef.Type.STRING,
                    "DualSchemaIdDeserializer",
                    (key, value) -> simpleName(key, value, "DualSchemaIdDeserializer", "PrefixSchemaIdDeserializer"),
                    Importance.LOW,
                    "`PrefixSchemaIdDeserializer` ignores that header.");
        }
        return definition.define(
                CACHE_SIZE,
                ConfigDef.Type.INT,
                1000,
                ConfigDef.Range.atLeast(1),
                Importance.LOW,
                "How many pairs of topic and schema stay compiled.");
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
