package io.varve.spark.codec;

import io.varve.common.UserException;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Decimal;
import io.varve.row.type.ColumnType.ListOf;
import io.varve.row.type.ColumnType.MapOf;
import io.varve.row.type.ColumnType.Primitive;
import io.varve.row.type.ColumnType.Struct;
import io.varve.row.type.ColumnType.Time;
import io.varve.row.type.ColumnType.Timestamp;
import io.varve.row.type.ColumnType.Union;
import io.varve.row.type.ColumnType.Unit;
import org.apache.avro.Schema;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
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
        return struct(ColumnType.ofRow(record));
    }

    /** The type of one value, whether or not it may be NULL. */
    public static DataType typeOf(Schema schema) {
        return typeOf(ColumnType.of(schema));
    }

    /** Whether Spark has no type for this time, and so holds it as a number. */
    public static boolean isTimeAsNumber(ColumnType type) {
        return type instanceof Time || (type instanceof Timestamp timestamp && timestamp.unit() == Unit.NANOS);
    }

    private static DataType typeOf(ColumnType type) {
        if (type instanceof Struct struct) {
            return struct(struct);
        } else if (type instanceof Union union) {
            return struct(union.asStruct());
        } else if (type instanceof ListOf list) {
            return DataTypes.createArrayType(
                    typeOf(list.element().type()), list.element().nullable());
        } else if (type instanceof MapOf map) {
            return DataTypes.createMapType(
                    typeOf(map.key().type()),
                    typeOf(map.value().type()),
                    map.value().nullable());
        } else if (type instanceof Decimal decimal) {
            return decimal.fitsSql()
                    ? DataTypes.createDecimalType(decimal.precision(), decimal.scale())
                    : DataTypes.StringType;
        } else if (isTimeAsNumber(type)) {
            return type.equals(new Time(Unit.MILLIS)) ? DataTypes.IntegerType : DataTypes.LongType;
        } else if (type instanceof Timestamp timestamp) {
            return timestamp.utc() ? DataTypes.TimestampType : DataTypes.TimestampNTZType;
        }
        return type instanceof Primitive primitive ? primitive(primitive) : DataTypes.BinaryType;
    }

    private static StructType struct(Struct struct) {
        return new StructType(struct.fields().stream()
                .map(field -> DataTypes.createStructField(field.name(), typeOf(field.type()), field.nullable()))
                .toArray(StructField[]::new));
    }

    /** Small integers are ints, as in Spark's own Avro reader, so that a query goes on when such a column is widened. */
    private static DataType primitive(Primitive type) {
        return switch (type) {
            case NULL -> DataTypes.NullType;
            case BOOLEAN -> DataTypes.BooleanType;
            case INT8, INT16, INT32 -> DataTypes.IntegerType;
            case INT64 -> DataTypes.LongType;
            case FLOAT -> DataTypes.FloatType;
            case DOUBLE -> DataTypes.DoubleType;
            case STRING, ENUM, UUID -> DataTypes.StringType;
            case BINARY -> DataTypes.BinaryType;
            case DATE -> DataTypes.DateType;
        };
    }

    /** A timestamp in Spark's unit. The ends of the range saturate, since Postgres's infinities lie there. */
    static long micros(long millis) {
        if (millis > Long.MAX_VALUE / 1000) {
            return Long.MAX_VALUE;
        }
        return millis < Long.MIN_VALUE / 1000 ? Long.MIN_VALUE : millis * 1000;
    }
}
