package io.varve.converter;

import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** The names by which Confluent's converter keeps Connect's meaning in Avro, and Avro's in Connect. */
public final class Conventions {
    // Properties of Avro schemas
    static final String NAME = "connect.name";
    static final String VERSION = "connect.version";
    static final String DOC = "connect.doc";
    static final String DEFAULT = "connect.default";
    static final String PARAMETERS = "connect.parameters";
    static final String TYPE = "connect.type";
    static final String INTERNAL_TYPE = "connect.internal.type";
    static final String LOGICAL_TYPE = "logicalType";
    static final String AVRO_PREFIX = "avro";

    /** Varve's own, on a field whose name Avro forbids: that name. Varve's Avro files use it too. */
    static final String REAL_NAME = "varve.name";

    // Names of types
    static final String NAMESPACE = "io.confluent.connect.avro";
    public static final String UNNAMED = NAMESPACE + ".ConnectDefault";
    static final String MAP_ENTRY = "MapEntry";
    public static final String UNION = NAMESPACE + ".Union";

    // Parameters of Connect schemas
    public static final String ENUM = NAMESPACE + ".Enum";
    public static final String GENERAL_ENUM = "org.apache.kafka.connect.data.Enum";
    static final String GENERAL_UNION = "org.apache.kafka.connect.data.Union";
    public static final String PRECISION = "connect.decimal.precision";
    public static final String FIXED_SIZE = "connect.fixed.size";
    static final String RECORD_DOC = NAMESPACE + ".record.doc";
    static final String FIELD_DOC = NAMESPACE + ".field.doc.";
    static final String ENUM_DOC = NAMESPACE + ".enum.doc.";
    static final String ENUM_DEFAULT = NAMESPACE + ".enum.default.";
    static final String DEFAULT_IS_THE_FIELDS = NAMESPACE + ".field.default";

    static final int DEFAULT_PRECISION = 64;
    static final long MILLIS_PER_DAY = 86_400_000;

    private Conventions() {}

    static Map<String, String> parameters(Schema schema) {
        return schema.parameters() == null ? Map.of() : schema.parameters();
    }

    public static boolean isUnion(Schema schema) {
        return schema.type() == Schema.Type.STRUCT
                && (UNION.equals(schema.name()) || parameters(schema).containsKey(GENERAL_UNION));
    }

    /** Whether an array of this type stands for a map whose keys are not plain strings. */
    static boolean isMapEntry(org.apache.avro.Schema item) {
        return item.getType() == org.apache.avro.Schema.Type.RECORD
                && (item.getFullName().equals(NAMESPACE + "." + MAP_ENTRY)
                        || MAP_ENTRY.equals(item.getProp(INTERNAL_TYPE)))
                && item.getFields().size() == 2
                && item.getFields().get(0).name().equals("key")
                && item.getFields().get(1).name().equals("value");
    }

    static String realName(org.apache.avro.Schema.Field field) {
        String real = field.getProp(REAL_NAME);
        return real == null ? field.name() : real;
    }

    /** The scale of a decimal, which older converters wrote only among the Connect parameters. */
    static @Nullable Integer scale(org.apache.avro.Schema avro) {
        if (avro.getObjectProp("scale") instanceof Integer scale) {
            return scale;
        }
        return avro.getObjectProp(PARAMETERS) instanceof Map<?, ?> given && given.get("scale") instanceof String text
                ? Integer.valueOf(text)
                : null;
    }
}
