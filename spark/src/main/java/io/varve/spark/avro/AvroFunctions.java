package io.varve.spark.avro;

import java.util.HashMap;
import java.util.Map;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.SparkSession;

/** Columns from and to Avro with a schema registry, in batch and streaming queries. */
public final class AvroFunctions {
    private AvroFunctions() {}

    /**
     * Decodes a binary column. Each record is read with the schema that its id names, and resolved to the reader's
     * schema, which the options give or point to and which is fixed by this call.
     */
    public static Column fromAvro(Column data, Map<String, String> options) {
        return ColumnBridge.column(FromAvro.of(ColumnBridge.expression(data), AvroOptions.of(options)));
    }

    /** The same for Scala's maps. */
    public static Column fromAvro(Column data, scala.collection.Map<String, String> options) {
        return fromAvro(data, toJava(options));
    }

    /**
     * Encodes a column, mostly a struct. The schema is the one that the options give or point to, or else is derived
     * from the column. It is registered or looked up on the driver, when the query is analysed.
     */
    public static Column toAvro(Column data, Map<String, String> options) {
        return ColumnBridge.column(ToAvro.of(ColumnBridge.expression(data), AvroOptions.of(options)));
    }

    /** The same for Scala's maps. */
    public static Column toAvro(Column data, scala.collection.Map<String, String> options) {
        return toAvro(data, toJava(options));
    }

    /** Adds {@code varve_from_avro} and {@code varve_to_avro} to a session that lacks {@link AvroExtensions}. */
    public static void register(SparkSession spark) {
        for (SqlFunction function : SqlFunction.values()) {
            ColumnBridge.functions(spark).registerFunction(function.identifier(), function.info(), function::build);
        }
    }

    static Map<String, String> toJava(scala.collection.Map<String, String> map) {
        Map<String, String> copy = new HashMap<>();
        map.foreach(entry -> copy.put(entry._1(), entry._2()));
        return copy;
    }
}
