package io.varve.upsert.files;

import io.varve.row.AvroSchemas;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroOutput;
import io.varve.table.TableException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import org.apache.avro.Schema;

/** Writes a file's partition value as the value of the column that it stands for. */
final class PartitionCells {
    private PartitionCells() {}

    static void write(Object value, Schema column, AvroOutput out) {
        Schema type = Columns.withoutNull(column);
        if (column.isUnion()) {
            out.writeLong(AvroSchemas.nullIndex(column) == 0 ? 1 : 0);
        }
        if (value instanceof BigDecimal number && Decimals.is(type)) {
            Decimals.write(number.setScale(Decimals.scale(type)).unscaledValue(), type, out);
            return;
        }
        switch (type.getType()) {
            case STRING -> out.writeString(value.toString());
            case ENUM -> out.writeLong(type.getEnumOrdinal(value.toString()));
            case BOOLEAN -> out.writeBoolean(Boolean.parseBoolean(value.toString()));
            case FLOAT -> out.writeFloat(Float.parseFloat(value.toString()));
            case DOUBLE -> out.writeDouble(Double.parseDouble(value.toString()));
            case INT, LONG -> out.writeLong(number(value, type));
            default ->
                throw new TableException(
                        "Another engine wrote a file without its partition column of type " + type
                                + ", which Varve cannot fill in. Load the topic into a new table, and do not compact that one.");
        }
    }

    private static long number(Object value, Schema type) {
        if (value instanceof LocalDate date) {
            return date.toEpochDay();
        } else if (value instanceof LocalDateTime time) {
            return number(time.toInstant(ZoneOffset.UTC), type);
        } else if (value instanceof Instant time) {
            String unit = Columns.logicalType(type);
            long perSecond = unit.endsWith("millis") ? 1_000 : unit.endsWith("micros") ? 1_000_000 : 1_000_000_000;
            return time.getEpochSecond() * perSecond + time.getNano() / (1_000_000_000 / perSecond);
        }
        return Long.parseLong(value.toString());
    }
}
