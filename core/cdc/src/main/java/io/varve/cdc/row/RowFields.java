package io.varve.cdc.row;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.QuickCheck;
import io.varve.row.binary.Skipper;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The fields of one Avro record after another, in place. Values go from source to target as the bytes that they are,
 * so no type can be altered on the way. To the typed readers, field -1 is NULL. For one thread.
 */
public final class RowFields {
    private final Schema[] types;
    private final Skipper[] skippers;
    private final int[] starts;
    private final AvroInput cursor = new AvroInput();

    public RowFields(Schema record) {
        types = record.getFields().stream().map(Schema.Field::schema).toArray(Schema[]::new);
        skippers = Skipper.ofFields(record);
        starts = new int[types.length + 1];
    }

    /** The type of the value that follows, which is a branch of the declared one if that is a union. */
    static Schema branch(Schema declared, AvroInput in) {
        return declared.isUnion() ? declared.getTypes().get(in.readIndex()) : declared;
    }

    public RowFields of(byte[] row) {
        return of(row, 0, row.length);
    }

    /** Turns to the record that starts at {@code from}. */
    public RowFields of(byte[] bytes, int from, int limit) {
        cursor.reset(bytes, from, limit - from);
        int at = from;
        for (int i = 0; i < types.length; i++) {
            starts[i] = at;
            at = QuickCheck.end(skippers[i].quickStep(), bytes, at);
            if (at == QuickCheck.UNSURE) {
                skippers[i].skip(at(i));
                at = cursor.position();
            }
        }
        starts[types.length] = at;
        // Refuses a record that is cut off.
        cursor.seek(from);
        cursor.skip(at - from);
        return this;
    }

    public int count() {
        return types.length;
    }

    /** A cursor at the field, good until the next call. */
    public AvroInput at(int field) {
        cursor.seek(starts[field]);
        return cursor;
    }

    public void copy(int field, AvroOutput out) {
        out.write(cursor.bytes(), starts[field], starts[field + 1] - starts[field]);
    }

    /** Copies several fields, and neighbours among them in one go. */
    public void copy(int[] fields, AvroOutput out) {
        for (int from = 0, to = 1; from < fields.length; from = to++) {
            while (to < fields.length && fields[to] == fields[to - 1] + 1) {
                to++;
            }
            out.write(cursor.bytes(), starts[fields[from]], starts[fields[to - 1] + 1] - starts[fields[from]]);
        }
    }

    /** The type of the field's value; the {@link #cursor} is left at that value. */
    public Schema.Type open(int field) {
        return field < 0 ? Schema.Type.NULL : branch(types[field], at(field)).getType();
    }

    /** A field's type, less its NULL. */
    Schema type(int field) {
        return Columns.withoutNull(types[field]);
    }

    public AvroInput cursor() {
        return cursor;
    }

    public long number(int field, long otherwise) {
        Schema.Type type = open(field);
        return type == Schema.Type.INT || type == Schema.Type.LONG ? cursor.readLong() : otherwise;
    }

    public @Nullable String text(int field) {
        return open(field) == Schema.Type.STRING ? readText() : null;
    }

    /** Takes a boolean, or the text that Debezium's own transform writes for one. */
    public boolean isTrue(int field) {
        return open(field) == Schema.Type.BOOLEAN ? cursor.readByte() != 0 : "true".equals(text(field));
    }

    /** The items of a list of text. */
    public List<String> texts(int field) {
        Schema type = field < 0 ? null : branch(types[field], at(field));
        List<String> texts = new ArrayList<>();
        if (type != null && type.getType() == Schema.Type.ARRAY) {
            for (long count = cursor.readBlockCount(); count != 0; count = cursor.readBlockCount()) {
                for (long i = 0; i < count; i++) {
                    Schema item = branch(type.getElementType(), cursor);
                    if (item.getType() == Schema.Type.STRING) {
                        texts.add(readText());
                    } else {
                        Skipper.of(item).skip(cursor);
                    }
                }
            }
        }
        return texts;
    }

    private String readText() {
        int start = cursor.skip(cursor.readLong());
        return new String(cursor.bytes(), start, cursor.position() - start, UTF_8);
    }
}
