package io.varve.spark.codec;

import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import io.varve.row.type.ColumnType;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.SpecializedGetters;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.catalyst.util.MapData;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.NullType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;

/**
 * Compiles the writer from a Spark type to an Avro schema that someone else may have designed. Fields are matched by
 * name, a missing one gets its default, and numbers are widened. What cannot fit is refused while compiling.
 */
public final class ValueWriters {
    /** Writes the value at an index of a row or an array. */
    public interface Writer {
        void write(SpecializedGetters from, int index, AvroOutput out);
    }

    private ValueWriters() {}

    public static Writer of(DataType type, Schema schema) {
        int nullIndex = AvroSchemas.nullIndex(schema);
        boolean nullable = schema.isNullable();
        Writer present = type instanceof NullType
                ? (from, i, out) -> {}
                : schema.isUnion() ? union(type, schema) : value(type, schema);
        return (from, i, out) -> {
            if (!from.isNullAt(i)) {
                present.write(from, i, out);
            } else if (nullIndex >= 0) {
                out.writeLong(nullIndex);
            } else if (!nullable) {
                throw new BadDataException("it is NULL, which the schema does not allow");
            }
        };
    }

    /** Takes a struct of {@code member0}, {@code member1} and so on, as reading gives it, or a value of one branch. */
    private static Writer union(DataType type, Schema union) {
        List<Schema> members = Columns.branches(union);
        List<String> names = IntStream.range(0, members.size())
                .mapToObj(ColumnType.Union::memberName)
                .toList();
        if (members.size() > 1
                && type instanceof StructType struct
                && List.of(struct.fieldNames()).equals(names)) {
            Writer[] writers = new Writer[members.size()];
            Arrays.setAll(writers, m -> branch(struct.fields()[m].dataType(), union, members.get(m)));
            return (from, i, out) -> writeMember(from.getStruct(i, writers.length), writers, out);
        }
        BadDataException first = null;
        for (Schema member : members.stream()
                .sorted(Comparator.comparing(m -> !LeafWriters.isUsual(type, m)))
                .toList()) {
            try {
                return branch(type, union, member);
            } catch (BadDataException e) {
                first = first == null ? e : first;
            }
        }
        throw first != null && members.size() == 1 ? first : mismatch(type, union);
    }

    private static void writeMember(InternalRow struct, Writer[] writers, AvroOutput out) {
        int set = 0;
        for (int m = 0; m < writers.length; m++) {
            if (!struct.isNullAt(m)) {
                writers[m].write(struct, m, out);
                set++;
            }
        }
        if (set != 1) {
            throw new BadDataException(set + " members of a union are set, where one must be");
        }
    }

    private static Writer branch(DataType type, Schema union, Schema member) {
        int index = union.getIndexNamed(member.getFullName());
        Writer value = value(type, member);
        return (from, i, out) -> {
            out.writeLong(index);
            value.write(from, i, out);
        };
    }

    private static Writer value(DataType type, Schema schema) {
        Schema.Type avro = schema.getType();
        if (type instanceof StructType struct && avro == Schema.Type.RECORD) {
            return record(struct, schema, false);
        } else if (type instanceof ArrayType array && avro == Schema.Type.ARRAY) {
            return array(of(array.elementType(), schema.getElementType()));
        } else if (type instanceof MapType map && avro == Schema.Type.MAP && map.keyType() instanceof StringType) {
            return map(
                    of(map.keyType(), Schema.create(Schema.Type.STRING)), of(map.valueType(), schema.getValueType()));
        } else if (type instanceof MapType map
                && avro == Schema.Type.ARRAY
                && (Columns.isMap(schema) || isEntry(schema.getElementType()))) {
            List<Schema.Field> entry = schema.getElementType().getFields();
            return map(
                    of(map.keyType(), entry.get(0).schema()),
                    of(map.valueType(), entry.get(1).schema()));
        }
        Writer leaf = LeafWriters.of(type, schema);
        if (leaf == null) {
            throw mismatch(type, schema);
        }
        return leaf;
    }

    private static boolean isEntry(Schema item) {
        return item.getType() == Schema.Type.RECORD
                && item.getFields().stream().map(Schema.Field::name).toList().equals(List.of("key", "value"));
    }

    private static Writer array(Writer item) {
        return (from, i, out) -> {
            ArrayData items = from.getArray(i);
            int count = items.numElements();
            if (count > 0) {
                out.writeLong(count);
            }
            for (int e = 0; e < count; e++) {
                item.write(items, e, out);
            }
            out.writeLong(0);
        };
    }

    private static Writer map(Writer key, Writer value) {
        return (from, i, out) -> {
            MapData entries = from.getMap(i);
            int count = entries.numElements();
            if (count > 0) {
                out.writeLong(count);
            }
            for (int e = 0; e < count; e++) {
                key.write(entries.keyArray(), e, out);
                value.write(entries.valueArray(), e, out);
            }
            out.writeLong(0);
        };
    }

    /** Takes a struct that is not NULL. With {@code dropColumns}, one that the schema has no field for is left out. */
    static Writer record(StructType struct, Schema schema, boolean dropColumns) {
        List<String> columns = List.of(struct.fieldNames());
        List<Schema.Field> fields = schema.getFields();
        Set<Integer> unused =
                new TreeSet<>(IntStream.range(0, columns.size()).boxed().toList());
        int[] sources = sources(columns, fields, unused);
        Writer[] writers = new Writer[fields.size()];
        for (Schema.Field field : fields) {
            int source = sources[field.pos()];
            try {
                writers[field.pos()] =
                        source < 0 ? constant(field) : of(struct.fields()[source].dataType(), field.schema());
            } catch (BadDataException e) {
                throw e.in(field.name());
            }
        }
        if (!unused.isEmpty() && !dropColumns) {
            throw new BadDataException(schema.getFullName() + " has no field for "
                    + unused.stream().map(columns::get).toList() + ". Leave those columns out, or rename them");
        }
        int width = columns.size();
        return (from, i, out) -> {
            InternalRow row = from.getStruct(i, width);
            int f = 0;
            try {
                for (; f < writers.length; f++) {
                    writers[f].write(row, sources[f], out);
                }
            } catch (BadDataException e) {
                throw e.in(fields.get(f).name());
            }
        };
    }

    /** For each field its column, or -1: the one of its name, else one that differs in letter case or is its alias. */
    private static int[] sources(List<String> columns, List<Schema.Field> fields, Set<Integer> unused) {
        int[] sources = fields.stream()
                .mapToInt(field -> columns.indexOf(Columns.name(field)))
                .toArray();
        Arrays.stream(sources).forEach(unused::remove);
        for (Schema.Field field : fields) {
            for (int column : sources[field.pos()] < 0 ? new ArrayList<>(unused) : List.<Integer>of()) {
                String name = columns.get(column);
                if (name.equalsIgnoreCase(Columns.name(field))
                        || field.aliases().contains(name)) {
                    sources[field.pos()] = column;
                    unused.remove(column);
                    break;
                }
            }
        }
        return sources;
    }

    private static Writer constant(Schema.Field field) {
        byte[] encoded = AvroSchemas.encodedDefault(field);
        if (encoded == null) {
            throw new BadDataException("there is no such column, and the schema gives no default");
        }
        return (from, i, out) -> out.writeFixed(encoded);
    }

    private static BadDataException mismatch(DataType type, Schema schema) {
        return new BadDataException(
                type.simpleString() + " cannot be written as " + ValueReaders.describe(schema) + ". CAST it");
    }
}
