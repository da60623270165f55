package io.varve.spark.data;

import io.varve.common.UserException;
import io.varve.row.Columns;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The Spark type of each Avro type. A type that Spark lacks becomes one that loses nothing: a time of day and a
 * nanosecond timestamp stay numbers, a decimal past 38 digits is text, and a union of several types is a struct with
 * the fields {@code member0}, {@code member1} and so on.
 */
public final class SparkTypes {
    private SparkTypes() {}

    /**
     * The columns of a record, under their real names.
     *
     * @throws UserException if the record contains itself
     */
    public static StructType of(Schema record) {
        return struct(record, new HashSet<>());
    }

    /** The type of one value, whether or not it may be NULL. */
    public static DataType typeOf(Schema schema) {
        return typeOf(schema, new HashSet<>());
    }

    private static StructType struct(Schema record, Set<String> enclosing) {
        if (!enclosing.add(record.getFullName())) {
            throw new UserException(
                    "The record " + record.getFullName() + " contains itself, and Spark has no recursive types.");
        }
        List<StructField> fields = new ArrayList<>();
        for (Schema.Field field : record.getFields()) {
            Schema type = field.schema();
            fields.add(DataTypes.createStructField(Columns.name(field), typeOf(type, enclosing), type.isNullable()));
        }
        enclosing.remove(record.getFullName());
        return new StructType(fields.toArray(StructField[]::new));
    }

    private static DataType typeOf(Schema schema, Set<String> enclosing) {
        return switch (schema.getType()) {
            case NULL -> DataTypes.NullType;
            case BOOLEAN -> DataTypes.BooleanType;
            case INT -> Columns.logicalType(schema).equals("date") ? DataTypes.DateType : DataTypes.IntegerType;
            case LONG ->
                switch (Columns.logicalType(schema)) {
                    case "timestamp-millis", "timestamp-micros" -> DataTypes.TimestampType;
                    case "local-timestamp-millis", "local-timestamp-micros" -> DataTypes.TimestampNTZType;
                    default -> DataTypes.LongType;
                };
            case FLOAT -> DataTypes.FloatType;
            case DOUBLE -> DataTypes.DoubleType;
            case STRING, ENUM -> DataTypes.StringType;
            case BYTES, FIXED -> binary(schema);
            case ARRAY -> array(schema, enclosing);
            case MAP ->
                DataTypes.createMapType(
                        DataTypes.StringType,
                        typeOf(schema.getValueType(), enclosing),
                        schema.getValueType().isNullable());
            case RECORD -> struct(schema, enclosing);
            case UNION -> union(Columns.branches(schema), enclosing);
        };
    }

    private static DataType array(Schema schema, Set<String> enclosing) {
        Schema element = schema.getElementType();
        if (!Columns.isMap(schema)) {
            return DataTypes.createArrayType(typeOf(element, enclosing), element.isNullable());
        }
        StructField[] entry = struct(element, enclosing).fields();
        return DataTypes.createMapType(entry[0].dataType(), entry[1].dataType(), entry[1].nullable());
    }

    private static DataType binary(Schema schema) {
        if (!(schema.getLogicalType() instanceof LogicalTypes.Decimal decimal)) {
            return DataTypes.BinaryType;
        }
        return decimal.getPrecision() > DecimalType.MAX_PRECISION()
                ? DataTypes.StringType
                : DataTypes.createDecimalType(decimal.getPrecision(), decimal.getScale());
    }

    private static DataType union(List<Schema> members, Set<String> enclosing) {
        if (members.size() <= 1) {
            return members.isEmpty() ? DataTypes.NullType : typeOf(members.get(0), enclosing);
        }
        StructType struct = new StructType();
        for (int i = 0; i < members.size(); i++) {
            struct = struct.add("member" + i, typeOf(members.get(i), enclosing));
        }
        return struct;
    }

    /** A timestamp in Spark's unit. The ends of the range saturate, since Postgres's infinities lie there. */
    public static long micros(long millis) {
        if (millis > Long.MAX_VALUE / 1000) {
            return Long.MAX_VALUE;
        }
        return millis < Long.MIN_VALUE / 1000 ? Long.MIN_VALUE : millis * 1000;
    }
}
