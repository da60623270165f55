package io.varve.connector.row.column;

import io.varve.row.AvroSchemas;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The copiers for each of Avro's types. A factory gives null for a source that it cannot take. */
final class Copiers {
    private Copiers() {}

    /** For a value whose type in the row is the type that it came in. */
    static @Nullable Copier same(Schema source, Schema.Type type) {
        if (source.getType() != type) {
            return null;
        }
        return switch (type) {
            case BOOLEAN -> fixed(1);
            case INT, LONG, ENUM -> new Copier.Verbatim(Copiers::copyLong);
            case FLOAT -> fixed(Float.BYTES);
            case DOUBLE -> fixed(Double.BYTES);
            case BYTES, STRING -> new Copier.Verbatim(bytes(Integer.MAX_VALUE));
            default -> null;
        };
    }

    /** @param unchangedUpTo {@code change} keeps every number that takes at most this many bytes */
    static @Nullable Copier number(Schema source, LongUnaryOperator change, int unchangedUpTo) {
        if (source.getType() != Schema.Type.INT && source.getType() != Schema.Type.LONG) {
            return null;
        }
        Copier changing = (in, out) -> {
            out.writeLong(change.applyAsLong(in.readLong()));
            return true;
        };
        return new Copier.Bounded(changing, unchangedUpTo);
    }

    static Copier fixed(int size) {
        return new Copier.Verbatim((in, out) -> {
            out.writeFixed(in.bytes(), in.skip(size), size);
            return true;
        });
    }

    /** Declines more bytes than that. */
    static Copier bytes(int most) {
        return (in, out) -> {
            int start = in.position();
            int size = in.readLength();
            in.skip(size);
            out.writeFixed(in.bytes(), start, in.position() - start);
            return size <= most;
        };
    }

    /** Bridges a source and a slot, of which either, both or neither may allow NULL, in either branch. */
    static @Nullable Copier slot(Schema source, boolean optional, Function<Schema, @Nullable Copier> values) {
        if (!source.isUnion()) {
            Copier value = values.apply(source);
            return value == null || !optional ? value : new Copier.Present(value);
        }
        List<Schema> branches = source.getTypes();
        if (!optional || branches.size() != 2 || !source.isNullable()) {
            return null;
        }
        int nullBranch = AvroSchemas.nullIndex(source);
        Copier value = values.apply(branches.get(1 - nullBranch));
        if (value == null) {
            return null;
        }
        Copier either = (in, out) -> {
            boolean isNull = in.readIndex() == nullBranch;
            out.writeLong(isNull ? 0 : 1);
            return isNull || value.copy(in, out);
        };
        if (nullBranch == 0 && value instanceof Copier.Bounded) {
            return new Copier.Bounded(either, 1 + value.unchangedUpTo());
        }
        return nullBranch == 0 && value instanceof Copier.Verbatim ? new Copier.Verbatim(either) : either;
    }

    static @Nullable Copier array(Schema source, Slot items) {
        Copier item = source.getType() == Schema.Type.ARRAY ? items.copier(source.getElementType()) : null;
        if (item == null) {
            return null;
        }
        return item instanceof Copier.Verbatim ? new Copier.Verbatim(blocks(item)) : blocks(item);
    }

    private static Copier blocks(Copier item) {
        return (in, out) -> {
            for (long count = in.readBlockCount(); count != 0; count = in.readBlockCount()) {
                out.writeLong(count);
                for (long left = count; left > 0; left--) {
                    if (!item.copy(in, out)) {
                        return false;
                    }
                }
            }
            out.writeLong(0);
            return true;
        };
    }

    private static boolean copyLong(AvroInput in, AvroOutput out) {
        int start = in.position();
        in.skipLong();
        out.writeFixed(in.bytes(), start, in.position() - start);
        return true;
    }
}
