package io.varve.connector.row;

import io.varve.row.binary.Cursor;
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

    static @Nullable Copier number(Schema source, LongUnaryOperator change) {
        if (source.getType() != Schema.Type.INT && source.getType() != Schema.Type.LONG) {
            return null;
        }
        return (in, at, out) -> {
            Cursor number = new Cursor().reset(in, at, in.length - at);
            out.writeLong(change.applyAsLong(number.readZigZag()));
            return number.position();
        };
    }

    static Copier fixed(int size) {
        return new Copier.Verbatim((in, at, out) -> {
            out.append(in, at, size);
            return at + size;
        });
    }

    /** Declines more bytes than that. */
    static Copier bytes(int most) {
        return (in, at, out) -> {
            int size = (int) readLong(in, at);
            if (size > most) {
                return Copier.DECLINED;
            }
            int end = skipLong(in, at) + size;
            out.append(in, at, end - at);
            return end;
        };
    }

    /** Bridges a source and a slot, of which either, both or neither may allow NULL, in either branch. */
    static @Nullable Copier slot(Schema source, boolean optional, Function<Schema, @Nullable Copier> values) {
        if (!source.isUnion()) {
            Copier value = values.apply(source);
            if (value == null || !optional) {
                return value;
            }
            Copier present = (in, at, out) -> {
                out.writeLong(1);
                return value.copy(in, at, out);
            };
            return value instanceof Copier.Verbatim ? new Copier.Present(present) : present;
        }
        List<Schema> branches = source.getTypes();
        if (!optional || branches.size() != 2 || !source.isNullable()) {
            return null;
        }
        int nullBranch = branches.get(0).getType() == Schema.Type.NULL ? 0 : 1;
        Copier value = values.apply(branches.get(1 - nullBranch));
        if (value == null) {
            return null;
        }
        Copier either = (in, at, out) -> {
            boolean isNull = readLong(in, at) == nullBranch;
            out.writeLong(isNull ? 0 : 1);
            return isNull ? skipLong(in, at) : value.copy(in, skipLong(in, at), out);
        };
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
        return (in, start, out) -> {
            int at = start;
            while (true) {
                long count = readLong(in, at);
                at = count < 0 ? skipLong(in, skipLong(in, at)) : skipLong(in, at);
                out.writeLong(Math.abs(count));
                if (count == 0) {
                    return at;
                }
                for (long left = Math.abs(count); left > 0; left--) {
                    at = item.copy(in, at, out);
                    if (at == Copier.DECLINED) {
                        return at;
                    }
                }
            }
        };
    }

    static long readLong(byte[] in, int start) {
        int at = start;
        long bits = 0;
        for (int shift = 0; ; shift += 7) {
            byte next = in[at++];
            bits |= (next & 0x7FL) << shift;
            if (next >= 0) {
                return (bits >>> 1) ^ -(bits & 1);
            }
        }
    }

    static int skipLong(byte[] in, int start) {
        int at = start;
        while (in[at] < 0) {
            at++;
        }
        return at + 1;
    }

    private static int copyLong(byte[] in, int at, RowBytes out) {
        int end = skipLong(in, at);
        out.append(in, at, end - at);
        return end;
    }
}
