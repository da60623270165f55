package io.varve.spark.avro;

import io.varve.spark.codec.AvroTypes;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;

/** The Avro schema of a column that is given none. */
final class DerivedSchema {
    /** As Spark's own {@code to_avro} has it. */
    static final String DEFAULT_NAME = "topLevelRecord";

    private DerivedSchema() {}

    /** The top level is never nullable: a NULL there becomes a tombstone, not a body. */
    static Schema of(DataType type, String recordName) {
        Schema row = AvroTypes.of(new StructType().add("value", type, false));
        return named(row.getFields().get(0).schema(), recordName);
    }

    /** Names each record after its path, so that a new column renames none: the registry would refuse that. */
    private static Schema named(Schema schema, String name) {
        return switch (schema.getType()) {
            case RECORD -> {
                List<Schema.Field> fields = schema.getFields().stream()
                        .map(field -> new Schema.Field(field, named(field.schema(), name + "." + nested(field.name()))))
                        .toList();
                yield Schema.createRecord(name, null, null, false, fields);
            }
            case ARRAY -> Schema.createArray(named(schema.getElementType(), name));
            case MAP -> Schema.createMap(named(schema.getValueType(), name));
            case UNION ->
                Schema.createUnion(schema.getTypes().stream()
                        .map(type -> named(type, name))
                        .toList());
            default -> schema;
        };
    }

    /** Avro lets no record be called like a primitive type, in any namespace. */
    private static String nested(String field) {
        return field.matches("null|boolean|int|long|float|double|bytes|string") ? field + "_" : field;
    }
}
