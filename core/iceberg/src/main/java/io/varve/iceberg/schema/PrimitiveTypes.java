package io.varve.iceberg.schema;

import io.varve.common.UserException;
import io.varve.row.Decimals;
import io.varve.row.schema.Projection;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Unit;
import org.apache.avro.LogicalType;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.Types;

/** The types that hold no others, between Varve and Iceberg. */
final class PrimitiveTypes {
    /** Up to here Parquet files hold a decimal as a number. Above, Iceberg asks for a fixed number of bytes. */
    private static final int MOST_DIGITS_IN_A_LONG = 18;

    private static final int UUID_BYTES = 16;

    private PrimitiveTypes() {}

    /** @throws UserException if Iceberg has no such type */
    static Type.PrimitiveType toIceberg(ColumnType.Leaf type, int formatVersion, String path) {
        if (type instanceof ColumnType.Fixed fixed) {
            return fixed.uuid() ? Types.UUIDType.get() : Types.FixedType.ofLength(fixed.size());
        } else if (type instanceof ColumnType.Decimal decimal && decimal.fitsSql()) {
            return Types.DecimalType.of(decimal.precision(), decimal.scale());
        } else if (type instanceof ColumnType.Time time && time.unit() != Unit.NANOS) {
            return Types.TimeType.get();
        } else if (type instanceof ColumnType.Timestamp time && time.unit() != Unit.NANOS) {
            return time.utc() ? Types.TimestampType.withZone() : Types.TimestampType.withoutZone();
        } else if (type instanceof ColumnType.Timestamp time && formatVersion >= 3) {
            return time.utc() ? Types.TimestampNanoType.withZone() : Types.TimestampNanoType.withoutZone();
        } else if (type instanceof ColumnType.Primitive primitive) {
            return switch (primitive) {
                case BOOLEAN -> Types.BooleanType.get();
                case INT8, INT16, INT32 -> Types.IntegerType.get();
                case INT64 -> Types.LongType.get();
                case FLOAT -> Types.FloatType.get();
                case DOUBLE -> Types.DoubleType.get();
                case STRING, ENUM, UUID -> Types.StringType.get();
                case BINARY -> Types.BinaryType.get();
                case DATE -> Types.DateType.get();
                case NULL -> throw new IllegalArgumentException(path + " has no type yet");
            };
        }
        throw new UserException("Column '" + path + "' is " + type.avroName() + ", which version " + formatVersion
                + " of Iceberg's format does not have. Set file.types=portable, or cast the field.");
    }

    /**
     * The type that files are written with.
     *
     * @param id makes the name of a fixed type unique
     * @throws UserException if Varve cannot write the type
     */
    static Schema toAvro(Type type, int id, String path) {
        return switch (type.typeId()) {
            case BOOLEAN -> Schema.create(Schema.Type.BOOLEAN);
            case INTEGER -> Schema.create(Schema.Type.INT);
            case LONG -> Schema.create(Schema.Type.LONG);
            case FLOAT -> Schema.create(Schema.Type.FLOAT);
            case DOUBLE -> Schema.create(Schema.Type.DOUBLE);
            case STRING -> Schema.create(Schema.Type.STRING);
            case BINARY -> Schema.create(Schema.Type.BYTES);
            case DATE -> LogicalTypes.date().addToSchema(Schema.create(Schema.Type.INT));
            case FIXED -> fixed(id, ((Types.FixedType) type).length());
            case UUID -> LogicalTypes.uuid().addToSchema(fixed(id, UUID_BYTES));
            case TIME -> micros(LogicalTypes.timeMicros());
            case TIMESTAMP ->
                micros(
                        ((Types.TimestampType) type).shouldAdjustToUTC()
                                ? LogicalTypes.timestampMicros()
                                : LogicalTypes.localTimestampMicros());
            case TIMESTAMP_NANO -> {
                boolean utc = ((Types.TimestampNanoType) type).shouldAdjustToUTC();
                LogicalType nanos = utc ? LogicalTypes.timestampNanos() : LogicalTypes.localTimestampNanos();
                yield nanos.addToSchema(Schema.create(Schema.Type.LONG));
            }
            case DECIMAL -> {
                Types.DecimalType decimal = (Types.DecimalType) type;
                yield LogicalTypes.decimal(decimal.precision(), decimal.scale())
                        .addToSchema(
                                decimal.precision() <= MOST_DIGITS_IN_A_LONG
                                        ? Schema.create(Schema.Type.BYTES)
                                        : fixed(id, Decimals.size(decimal.precision())));
            }
            default ->
                throw new UserException("Column '" + path + "' is of type " + type + ", which Varve cannot write."
                        + " Drop the column, or write to another table.");
        };
    }

    private static Schema micros(LogicalType logical) {
        Schema type = logical.addToSchema(Schema.create(Schema.Type.LONG));
        type.addProp(Projection.TAKES_MILLIS, true);
        return type;
    }

    private static Schema fixed(int id, int size) {
        return Schema.createFixed("fixed" + id, null, "io.varve.iceberg", size);
    }
}
