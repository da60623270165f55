package io.varve.connector.row.column;

import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.VariableScaleDecimals;
import io.varve.converter.schema.Conventions;
import io.varve.converter.schema.SchemaParameters;
import io.varve.converter.struct.StructFields;
import io.varve.row.binary.AvroInput;
import io.varve.row.type.ColumnType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** The columns of exact numbers. None of them rounds. */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
public final class DecimalColumns {

    /** Postgres keeps a scale, at most 1,000 either way, in eleven bits, and Debezium reads them without the sign. */
    private static final int SCALE_MODULUS = 2048;

    private static final int MAX_POSTGRES_SCALE = 1000;

    private DecimalColumns() {}

    /** Null if the schema is not a decimal's. */
    static @Nullable RowColumn of(Schema schema, Types types) {
        if (VariableScaleDecimals.is(schema) && types != Types.CONFLUENT) {
            return new RowColumn(
                    org.apache.avro.Schema.create(Type.STRING),
                    (value, out) -> out.writeString(text(VariableScaleDecimals.value((Struct) value))));
        }
        if ("big-decimal".equals(ConnectValues.parameter(schema, SchemaParameters.LOGICAL_TYPE))
                && types != Types.CONFLUENT) {
            return new RowColumn(
                    org.apache.avro.Schema.create(Type.STRING),
                    (value, out) -> out.writeString(text(bigDecimal(StructFields.bytes(value)))));
        }
        if (!Decimal.LOGICAL_NAME.equals(schema.name())) {
            return null;
        }
        int sentScale = Integer.parseInt(String.valueOf(ConnectValues.parameter(schema, Decimal.SCALE_FIELD)));
        String declared = ConnectValues.parameter(schema, Conventions.PRECISION);
        boolean wrapped = sentScale < SCALE_MODULUS && sentScale >= SCALE_MODULUS - MAX_POSTGRES_SCALE;
        int trueScale = wrapped ? sentScale - SCALE_MODULUS : sentScale;
        int scale = Math.max(trueScale, 0);
        long digits =
                declared == null ? ColumnType.Decimal.MAX_SQL_PRECISION : Long.parseLong(declared) + scale - trueScale;
        long precision = Math.max(Math.max(digits, scale), 1);
        if (precision > (types == Types.PORTABLE ? ColumnType.Decimal.MAX_SQL_PRECISION : RowLimits.MAX_DIGITS)) {
            return new RowColumn(
                    org.apache.avro.Schema.create(Type.STRING),
                    (value, out) ->
                            out.writeString(text(wrapped ? exactly((BigDecimal) value, scale) : (BigDecimal) value)));
        }
        return decimal((int) precision, scale, scale == sentScale);
    }

    /** The number that a decimal of any kind stands for. Null if the value is none. */
    public static @Nullable BigDecimal valueOf(@Nullable Schema schema, Object value) {
        if (value instanceof BigDecimal number) {
            return number;
        }
        if (value instanceof Struct parts) {
            return VariableScaleDecimals.is(parts.schema()) ? VariableScaleDecimals.value(parts) : null;
        }
        return schema != null && "big-decimal".equals(ConnectValues.parameter(schema, SchemaParameters.LOGICAL_TYPE))
                ? bigDecimal(StructFields.bytes(value))
                : null;
    }

    /** Avro's big-decimal holds the unscaled bytes, with their length, and then the scale. */
    private static BigDecimal bigDecimal(byte[] bytes) {
        AvroInput in = new AvroInput(bytes, 0);
        return new BigDecimal(new BigInteger(in.readFixed(in.readLength())), in.readInt());
    }

    private static RowColumn decimal(int precision, int scale, boolean sameScale) {
        // Every number of this many bytes has few enough digits.
        int safeBytes = BigInteger.TEN.pow(precision).bitLength() / Byte.SIZE;
        return new RowColumn(
                LogicalTypes.decimal(precision, scale).addToSchema(org.apache.avro.Schema.create(Type.BYTES)),
                (value, out) -> {
                    BigDecimal number = exactly((BigDecimal) value, scale);
                    if (number.precision() > precision) {
                        throw new BadValueException(
                                "the number has " + number.precision() + " digits, and the column holds "
                                        + precision + ". Give its schema a larger " + Conventions.PRECISION
                                        + ", or send it as text.");
                    }
                    out.writeBytes(number.unscaledValue().toByteArray());
                },
                source -> sameScale && source.getType() == Type.BYTES
                        ? new Copier.Bounded(Copiers.bytes(safeBytes), 1 + safeBytes)
                        : null);
    }

    static BigDecimal exactly(BigDecimal number, int scale) {
        try {
            return bounded(number).setScale(scale, RoundingMode.UNNECESSARY);
        } catch (ArithmeticException e) {
            throw new BadValueException(
                    "the number has more than the column's " + scale
                            + " decimal places, and is never rounded. Give it a larger scale, in its schema or in column.types.");
        }
    }

    public static String text(BigDecimal number) {
        return bounded(number).toPlainString();
    }

    private static BigDecimal bounded(BigDecimal number) {
        // A digit takes under four bits. Counting the digits of a huge number would itself take long.
        if (Math.abs((long) number.scale()) > RowLimits.MAX_DIGITS
                || number.unscaledValue().bitLength() > RowLimits.MAX_DIGITS * 4) {
            throw new BadValueException(
                    "the number has over " + RowLimits.MAX_DIGITS + " digits. Check its scale at the source.");
        }
        return number;
    }
}
