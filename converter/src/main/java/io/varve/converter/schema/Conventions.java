package io.varve.converter.schema;

import java.util.Map;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/** The names by which Confluent's converter keeps Connect's meaning in Avro, and Avro's in Connect. */
public final class Conventions {
    // Properties of Avro schemas
    public static final String NAME = "connect.name";
    public static final String VERSION = "connect.version";
    public static final String DOC = "connect.doc";
    public static final String DEFAULT = "connect.default";
    public static final String PARAMETERS = "connect.parameters";
    public static final String INTERNAL_TYPE = "connect.internal.type";
    public static final String LOGICAL_TYPE = "logicalType";
    public static final String AVRO_PREFIX = "avro";

    // Names of types
    public static final String NAMESPACE = "io.confluent.connect.avro";
    public static final String UNNAMED = NAMESPACE + ".ConnectDefault";
    public static final String MAP_ENTRY = "MapEntry";
    public static final String UNION = NAMESPACE + ".Union";

    // Parameters of Connect schemas
    public static final String ENUM = NAMESPACE + ".Enum";
    public static final String GENERAL_ENUM = "org.apache.kafka.connect.data.Enum";
    public static final String GENERAL_UNION = "org.apache.kafka.connect.data.Union";
    public static final String PRECISION = "connect.decimal.precision";
    public static final String FIXED_SIZE = "connect.fixed.size";
    public static final String RECORD_DOC = NAMESPACE + ".record.doc";
    public static final String FIELD_DOC = NAMESPACE + ".field.doc.";
    public static final String ENUM_DOC = NAMESPACE + ".enum.doc.";
    public static final String ENUM_DEFAULT = NAMESPACE + ".enum.default.";
    public static final String DEFAULT_IS_THE_FIELDS = NAMESPACE + ".field.default";

    public static final int DEFAULT_PRECISION = 64;
    public static final long MILLIS_PER_DAY = 86_400_000;

    private static final Map<String, String> AVRO_LOGICAL_TYPES = Map.of(
            Decimal.LOGICAL_NAME, "decimal",
            Date.LOGICAL_NAME, "date",
            Time.LOGICAL_NAME, "time-millis",
            Timestamp.LOGICAL_NAME, "timestamp-millis");

    private Conventions() {}

    /** Avro's name for a logical type of Connect's, or null. */
    public static @Nullable String avroLogicalType(@Nullable String connectName) {
        return connectName == null ? null : AVRO_LOGICAL_TYPES.get(connectName);
    }

    public static Map<String, String> parameters(Schema schema) {
        return schema.parameters() == null ? Map.of() : schema.parameters();
    }

    public static boolean isUnion(Schema schema) {
        return schema.type() == Schema.Type.STRUCT
                && (UNION.equals(schema.name()) || parameters(schema).containsKey(GENERAL_UNION));
    }

    /** Whether an array of this type stands for a map whose keys are not plain strings. */
    public static boolean isMapEntry(org.apache.avro.Schema item) {
        return item.getType() == org.apache.avro.Schema.Type.RECORD
                && (item.getFullName().equals(NAMESPACE + "." + MAP_ENTRY)
                        || MAP_ENTRY.equals(item.getProp(INTERNAL_TYPE)))
                && item.getFields().size() == 2
                && item.getFields().get(0).name().equals("key")
                && item.getFields().get(1).name().equals("value");
    }

    /** The scale of a decimal, which older converters wrote only among the Connect parameters. */
    public static @Nullable Integer scale(org.apache.avro.Schema avro) {
        if (avro.getObjectProp("scale") instanceof Integer scale) {
            return scale;
        }
        return avro.getObjectProp(PARAMETERS) instanceof Map<?, ?> given && given.get("scale") instanceof String text
                ? Integer.valueOf(text)
                : null;
    }
}
