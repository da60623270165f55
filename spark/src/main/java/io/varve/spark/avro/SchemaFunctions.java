package io.varve.spark.avro;

import io.varve.row.AvroSchemas;
import io.varve.row.Columns;
import io.varve.spark.codec.SparkTypes;
import java.util.Map;
import org.apache.spark.sql.types.DataType;

/** Schemas between Avro, Spark and a registry. Avro schemas are JSON text, so that no Avro version is imposed. */
public final class SchemaFunctions {
    private SchemaFunctions() {}

    /** The type that {@link AvroFunctions#fromAvro} gives for a reader's schema. */
    public static DataType toSparkType(String avroSchema) {
        return SparkTypes.typeOf(Columns.withoutNull(AvroSchemas.parser().parse(avroSchema)));
    }

    /** The schema that {@link AvroFunctions#toAvro} derives for a type, with this full name if it is a struct. */
    public static String toAvroSchema(DataType type, String recordName) {
        return DerivedSchema.of(type, recordName).toString();
    }

    /** The registry's schema that the options point to, with its references written out. */
    public static String fetch(Map<String, String> options) {
        return AvroOptions.of(options).fetch().schema().toString();
    }

    /** The same for Scala's maps. */
    public static String fetch(scala.collection.Map<String, String> options) {
        return fetch(AvroFunctions.toJava(options));
    }

    /** Registers a schema under the subject that the options name, unless it is there, and returns its id. */
    public static int register(String avroSchema, Map<String, String> options) {
        var schema = AvroSchemas.parser().parse(avroSchema);
        AvroOptions parsed = AvroOptions.of(options);
        return parsed.client().register(parsed.subject(schema), schema).id().number();
    }

    /** The same for Scala's maps. */
    public static int register(String avroSchema, scala.collection.Map<String, String> options) {
        return register(avroSchema, AvroFunctions.toJava(options));
    }
}
