package io.varve.smt;

import io.varve.smt.envelope.Placeholders;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.config.ConfigDef;
import org.apache.kafka.common.config.ConfigDef.Importance;
import org.apache.kafka.common.config.ConfigException;
import org.jspecify.annotations.Nullable;

/** The transform's settings. Those of Debezium's transform have no default here, since setting one changes the mode. */
final class UnwrapConfig {
    static final String ON_TOMBSTONE = "on.tombstone";
    static final String PLACEHOLDER = "unavailable.value.placeholder";
    static final String DOCUMENT_FORMAT = "document.format";

    static final String DELETES = "delete.tombstone.handling.mode";
    static final String OLD_DELETES = "delete.handling.mode";
    static final String DROP_TOMBSTONES = "drop.tombstones";
    static final String ADD_FIELDS = "add.fields";
    static final String FIELDS_PREFIX = "add.fields.prefix";
    static final String ADD_HEADERS = "add.headers";
    static final String HEADERS_PREFIX = "add.headers.prefix";
    static final String ROUTE_BY = "route.by.field";
    static final String REPLACE_NULL = "replace.null.with.default";
    static final String DROP_HEADER = "drop.fields.header.name";
    static final String DROP_FROM_KEY = "drop.fields.from.key";
    static final String DROP_ONLY_OPTIONAL = "drop.fields.keep.schema.compatible";
    static final String OPERATION_HEADER = "operation.header";
    static final String SOURCE_FIELDS = "add.source.fields";

    private static final List<String> OWN_KEYS = List.of(ON_TOMBSTONE, PLACEHOLDER, DOCUMENT_FORMAT);

    private static final Map<String, String> REPLACED_BY = Map.of(
            OLD_DELETES, DELETES, DROP_TOMBSTONES, DELETES, SOURCE_FIELDS, ADD_FIELDS, OPERATION_HEADER, ADD_HEADERS);

    private final Map<String, @Nullable Object> values;
    private final @Nullable String firstCompatibleKey;

    UnwrapConfig(Map<String, ?> settings) {
        values = definition().parse(withoutReplacedKeys(settings));
        // Connect trims values, but Debezium's transform keeps the spaces of a prefix.
        for (String key : List.of(FIELDS_PREFIX, HEADERS_PREFIX)) {
            values.put(key, settings.get(key));
        }
        firstCompatibleKey = definition().names().stream()
                .filter(key -> !OWN_KEYS.contains(key) && values.get(key) != null)
                .findFirst()
                .orElse(null);
        if (firstCompatibleKey != null && !choice(ON_TOMBSTONE, "").equals("drop")) {
            throw new ConfigException(
                    ON_TOMBSTONE,
                    values.get(ON_TOMBSTONE),
                    "Setting " + firstCompatibleKey + " asks for the output of Debezium's own transform, in which "
                            + DELETES + " decides about tombstones. Remove one of the two.");
        }
        if (firstCompatibleKey != null && documentsAsColumns()) {
            throw new ConfigException(
                    DOCUMENT_FORMAT,
                    values.get(DOCUMENT_FORMAT),
                    "Setting " + firstCompatibleKey + " asks for the output of Debezium's ExtractNewRecordState, which"
                            + " does not read MongoDB's documents. Remove one of the two.");
        }
    }

    /** As in Debezium, an old key means nothing beside the key that replaced it. */
    private static Map<String, ?> withoutReplacedKeys(Map<String, ?> settings) {
        Map<String, ?> current = new HashMap<>(settings);
        REPLACED_BY.forEach((old, replacement) -> {
            if (settings.get(replacement) != null) {
                current.remove(old);
            }
        });
        return current;
    }

    static ConfigDef definition() {
        ConfigDef keys = new ConfigDef()
                .define(
                        ON_TOMBSTONE,
                        ConfigDef.Type.STRING,
                        "drop",
                        oneOf("drop", "delete", "keep"),
                        Importance.MEDIUM,
                        "What to do with a record whose value is null. `drop` drops it, and `keep` passes it on. `delete`"
                                + " turns it into a delete row, for compacted topics that may have lost the delete event.")
                .define(
                        DOCUMENT_FORMAT,
                        ConfigDef.Type.STRING,
                        "json",
                        oneOf("json", "columns"),
                        Importance.MEDIUM,
                        "How a MongoDB document is written. `json` gives one column of JSON text, and `columns` gives a"
                                + " typed column for each field.")
                .define(
                        PLACEHOLDER,
                        ConfigDef.Type.STRING,
                        "__debezium_unavailable_value",
                        (key, value) -> Placeholders.check(key, (String) value),
                        Importance.LOW,
                        "The text that Debezium sends in place of an unchanged large (TOAST) value. It must equal the"
                                + " source connector's setting of the same name.");
        debeziums(
                keys, DELETES, oneOf("tombstone", "delete-to-tombstone", "drop", "rewrite", "rewrite-with-tombstone"));
        debeziums(keys, OLD_DELETES, oneOf("drop", "none", "rewrite"));
        for (String key : List.of(ADD_FIELDS, ADD_HEADERS, SOURCE_FIELDS)) {
            debeziums(keys, key, (name, value) -> EnvelopeField.parse(name, (String) value, ""));
        }
        for (String key : List.of(FIELDS_PREFIX, HEADERS_PREFIX, ROUTE_BY, DROP_HEADER)) {
            debeziums(keys, key, null);
        }
        for (String key : List.of(DROP_TOMBSTONES, REPLACE_NULL, DROP_FROM_KEY, DROP_ONLY_OPTIONAL, OPERATION_HEADER)) {
            keys.define(key, ConfigDef.Type.BOOLEAN, null, Importance.LOW, describe(key));
        }
        return keys;
    }

    private static void debeziums(ConfigDef keys, String key, ConfigDef.@Nullable Validator validator) {
        keys.define(key, ConfigDef.Type.STRING, null, validator, Importance.LOW, describe(key));
    }

    private static String describe(String key) {
        return key.equals(REPLACE_NULL)
                ? "Setting this key makes the transform produce the output of Debezium's ExtractNewRecordState. Its"
                        + " value has no effect, because NULL always stays NULL."
                : "This key means what it does in Debezium's ExtractNewRecordState. Setting it makes this transform"
                        + " produce the output of that one.";
    }

    private static ConfigDef.Validator oneOf(String... choices) {
        return (key, value) -> {
            if (value != null && !Arrays.asList(choices).contains(((String) value).toLowerCase(Locale.ROOT))) {
                throw new ConfigException(key, value, "Use one of " + String.join(", ", choices) + ".");
            }
        };
    }

    boolean compatible() {
        return firstCompatibleKey != null;
    }

    boolean documentsAsColumns() {
        return choice(DOCUMENT_FORMAT, "").equals("columns");
    }

    boolean isSet(String key) {
        return values.get(key) != null;
    }

    String text(String key, String fallback) {
        return (String) Objects.requireNonNullElse(values.get(key), fallback);
    }

    String choice(String key, String fallback) {
        return text(key, fallback).toLowerCase(Locale.ROOT);
    }

    boolean flag(String key, boolean fallback) {
        return (Boolean) Objects.requireNonNullElse(values.get(key), fallback);
    }
}
