package io.varve.connector.row.value;

import io.varve.converter.struct.StructFields;
import java.math.BigDecimal;
import java.math.BigInteger;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;

/** Debezium's struct for a number whose column has no fixed scale. */
public final class VariableScaleDecimals {
    private VariableScaleDecimals() {}

    public static boolean is(Schema schema) {
        return "io.debezium.data.VariableScaleDecimal".equals(schema.name());
    }

    public static BigDecimal value(Struct parts) {
        return new BigDecimal(new BigInteger(StructFields.bytes(parts.get("value"))), parts.getInt32("scale"));
    }
}
