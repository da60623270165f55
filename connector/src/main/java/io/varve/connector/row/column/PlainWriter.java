package io.varve.connector.row.column;

import io.varve.connector.row.value.ConnectValues;
import io.varve.row.binary.AvroOutput;

/** The writers of Connect's primitive values. They are one class, so that a {@link Slot} makes no virtual call. */
enum PlainWriter implements RowColumn.Writer {
    BOOLEAN,
    INT8,
    INT16,
    INT32,
    INT64,
    FLOAT32,
    FLOAT64,
    STRING;

    @Override
    public void write(Object value, AvroOutput out) {
        switch (this) {
            case BOOLEAN -> out.writeBoolean((Boolean) value);
            case INT8 -> out.writeLong((Byte) value);
            case INT16 -> out.writeLong((Short) value);
            case INT32 -> out.writeLong((Integer) value);
            case INT64 -> out.writeLong((Long) value);
            case FLOAT32 -> out.writeFloat((Float) value);
            case FLOAT64 -> out.writeDouble((Double) value);
            case STRING -> {
                if (!out.writeShortAscii((String) value)) {
                    out.writeString(ConnectValues.wellFormed((String) value));
                }
            }
        }
    }
}
