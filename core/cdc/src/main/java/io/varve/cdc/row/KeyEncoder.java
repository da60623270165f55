package io.varve.cdc.row;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.cdc.fold.RowKey;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Bytes;
import java.math.BigDecimal;
import java.util.List;
import java.util.UUID;
import org.apache.avro.Schema;

/**
 * Makes a row's key from some fields of an Avro record, as bytes that sort much as the values do, so that near keys share
 * a file. It is for one thread.
 *
 * <p>The bytes outlive schema changes: a value has the same ones in every type that its column can widen to, and a NULL
 * column has none. Checkpoints keep some keys, so a change here makes all of them unreadable.
 */
public final class KeyEncoder {
    /** Past this many bytes, a digest stands for the rest. */
    private static final int LONGEST = 96;

    private final List<Schema.Field> types;
    private final int[] fields;
    private final AvroOutput out = new AvroOutput();

    /** @param fields for each column of the key, the index of its field; -1 if the record lacks it */
    public KeyEncoder(Schema record, int[] fields) {
        this.types = record.getFields();
        this.fields = fields;
    }

    public RowKey of(RowFields row) {
        return new RowKey(encode(row).toArray());
    }

    /** The same bytes, good until the next call. */
    public Bytes encode(RowFields row) {
        out.clear();
        for (int i = 0; i < fields.length; i++) {
            if (fields[i] >= 0) {
                member(i, types.get(fields[i]).schema(), row.at(fields[i]));
            }
        }
        if (out.size() > LONGEST) {
            UUID digest = UUID.nameUUIDFromBytes(out.toArray());
            out.resize(LONGEST);
            number(digest.getMostSignificantBits());
            number(digest.getLeastSignificantBits());
        }
        return out;
    }

    private void member(int index, Schema declared, AvroInput in) {
        Schema type = RowFields.branch(declared, in);
        if (type.getType() != Schema.Type.NULL) {
            out.writeVarint(index + 1L);
            value(type, in);
        }
    }

    private void value(Schema type, AvroInput in) {
        switch (type.getType()) {
            case BOOLEAN -> out.write(in.readByte());
            case INT, LONG -> number(in.readLong());
            case FLOAT -> fraction(in.readFloat());
            case DOUBLE -> fraction(in.readDouble());
            case ENUM -> text(type.getEnumSymbols().get(in.readIndex()).getBytes(UTF_8));
            case STRING, BYTES, FIXED -> binary(type, in);
            case ARRAY -> items(type.getElementType(), false, in);
            case MAP -> items(type.getValueType(), true, in);
            case RECORD -> {
                type.getFields().forEach(field -> member(field.pos(), field.schema(), in));
                out.write(0);
            }
            case NULL, UNION -> throw new IllegalStateException("A value has no type of its own");
        }
    }

    private void binary(Schema type, AvroInput in) {
        int start = in.skipBytes(type);
        if (Decimals.is(type)) {
            BigDecimal exact = new BigDecimal(Decimals.unscaled(in.bytes(), start, in.position()), Decimals.scale(type))
                    .stripTrailingZeros();
            fraction(exact.doubleValue());
            text(exact.toString().getBytes(US_ASCII));
        } else {
            text(in.bytes(), start, in.position());
        }
    }

    private void items(Schema item, boolean named, AvroInput in) {
        for (long count = in.readBlockCount(); count != 0; count = in.readBlockCount()) {
            for (long i = 0; i < count; i++) {
                // Unlike a column, an item counts even if it is NULL.
                out.write(2);
                if (named) {
                    int start = in.skip(in.readLong());
                    text(in.bytes(), start, in.position());
                }
                member(0, item, in);
            }
        }
        out.write(0);
    }

    private void number(long value) {
        out.writeLongLE(Long.reverseBytes(value ^ Long.MIN_VALUE));
    }

    private void fraction(double value) {
        // Adding zero turns -0.0 into 0.0, which a database takes for the same key.
        long bits = Double.doubleToLongBits(value + 0.0);
        number(bits < 0 ? bits ^ Long.MAX_VALUE : bits);
    }

    private void text(byte[] bytes) {
        text(bytes, 0, bytes.length);
    }

    /** Two zeros end it, so a zero inside is followed by another byte. */
    private void text(byte[] bytes, int from, int to) {
        int written = from;
        for (int i = from; i < to; i++) {
            if (bytes[i] == 0) {
                out.write(bytes, written, i + 1 - written);
                out.write(0xFF);
                written = i + 1;
            }
        }
        out.write(bytes, written, to - written);
        out.write(0);
        out.write(0);
    }
}
