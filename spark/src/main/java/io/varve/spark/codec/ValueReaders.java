package io.varve.spark.codec;

import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.Skipper;
import io.varve.row.binary.Skippers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.util.ArrayBasedMapData;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.jspecify.annotations.Nullable;

/**
 * Compiles Avro's schema resolution: a reader of the writer's bytes that gives values of the reader's Spark type, with
 * no Avro object in between. As in Apache Avro's own reader, the names of records count only within unions.
 */
public final class ValueReaders {
    private static final Object[] NO_ITEMS = {};

    private final Skippers skippers = new Skippers();

    /** Whether the bytes are a Kafka record's, whose text and nesting are checked, or a table's row. */
    private final boolean fromKafka;

    private final ValueReader text;

    private ValueReaders(boolean fromKafka) {
        this.fromKafka = fromKafka;
        text = fromKafka ? LeafReaders::checkedText : LeafReaders::text;
    }

    /** For the body of a Kafka record. Schemas that do not match count only once a record holds such a value. */
    public static ValueReader forRecords(Schema writer, Schema reader) {
        try {
            return new ValueReaders(true).reader(writer, reader, 0);
        } catch (BadDataException e) {
            return ValueReader.failing(String.valueOf(e.getMessage()));
        }
    }

    /** For the named columns of a table's row. It stops after the last of them. */
    static ValueReader forColumns(Schema row, List<String> columns) {
        ValueReaders readers = new ValueReaders(false);
        List<Schema.Field> fields = row.getFields();
        int[] targets = fields.stream()
                .mapToInt(field -> columns.indexOf(Columns.name(field)))
                .toArray();
        int needed = targets.length;
        while (needed > 0 && targets[needed - 1] < 0) {
            needed--;
        }
        ValueReader[] steps = new ValueReader[needed];
        for (int i = 0; i < needed; i++) {
            Schema type = fields.get(i).schema();
            steps[i] = targets[i] < 0 ? readers.skipper(type, 1) : readers.reader(type, type, 1);
        }
        return fields(fields, steps, targets, new Object[columns.size()]);
    }

    private ValueReader reader(Schema writer, Schema reader, int depth) {
        if (!writer.isUnion()) {
            return branch(writer, reader, depth);
        }
        ValueReader[] branches = writer.getTypes().stream()
                .map(type -> branch(type, reader, depth))
                .toArray(ValueReader[]::new);
        return in -> branches[in.readIndex(branches.length)].read(in);
    }

    private ValueReader branch(Schema writer, Schema reader, int depth) {
        if (writer.getType() == Schema.Type.NULL) {
            // A NULL at the top is a NULL row, which every column may be.
            return reader.isNullable() || depth == 0 ? in -> null : mismatch(writer, reader);
        }
        Schema only = Columns.withoutNull(reader);
        if (!only.isUnion()) {
            return value(writer, only, depth);
        }
        List<Schema> members = Columns.branches(only);
        int index = bestMember(writer, members);
        if (index < 0) {
            return mismatch(writer, reader);
        }
        ValueReader member = value(writer, members.get(index), depth);
        int width = members.size();
        return in -> {
            @Nullable Object[] values = new Object[width];
            values[index] = member.read(in);
            return new GenericInternalRow(values);
        };
    }

    /** The same type; else one of the same short name or an alias; else the first that the value can be widened to. */
    private int bestMember(Schema writer, List<Schema> members) {
        int best = -1;
        int bestScore = 0;
        for (int i = 0; i < members.size(); i++) {
            Schema member = members.get(i);
            int score;
            if (member.getType() != writer.getType()) {
                score = LeafReaders.of(writer, member, text) == null ? 0 : 1;
            } else if (member.getFullName().equals(writer.getFullName())) {
                score = 3;
            } else {
                score = member.getName().equals(writer.getName())
                                || member.getAliases().contains(writer.getFullName())
                        ? 2
                        : 0;
            }
            if (score > bestScore) {
                best = i;
                bestScore = score;
            }
        }
        return best;
    }

    private ValueReader value(Schema writer, Schema reader, int depth) {
        Schema.Type both = writer.getType() == reader.getType() ? writer.getType() : Schema.Type.NULL;
        ValueReader value = switch (both) {
            case RECORD -> record(writer, reader, deeper(depth));
            case ARRAY -> {
                ValueReader items = array(writer.getElementType(), reader.getElementType(), deeper(depth));
                yield Columns.isMap(reader)
                        ? in -> pairsToMap((GenericArrayData) Objects.requireNonNull(items.read(in)))
                        : items;
            }
            case MAP -> map(reader(writer.getValueType(), reader.getValueType(), deeper(depth)));
            default -> LeafReaders.of(writer, reader, text);
        };
        return value == null ? mismatch(writer, reader) : value;
    }

    private ValueReader array(Schema writer, Schema reader, int depth) {
        ValueReader item = reader(writer, reader, depth);
        boolean empty = compileSkipper(writer, depth).takesNoBytes();
        return in -> {
            @Nullable Object[] items = NO_ITEMS;
            int size = 0;
            for (int count = block(in, empty, 0); count > 0; count = block(in, empty, size)) {
                if (size + count > items.length) {
                    items = Arrays.copyOf(items, Math.max(size + count, 2 * size));
                }
                for (int i = 0; i < count; i++) {
                    items[size++] = item.read(in);
                }
            }
            return new GenericArrayData(size == items.length ? items : Arrays.copyOf(items, size));
        };
    }

    /** A table's row may hold any number of items that take no bytes. */
    private int block(AvroInput in, boolean emptyItems, int seen) {
        return emptyItems && !fromKafka ? Math.toIntExact(in.readBlockCount()) : in.readBlock(emptyItems, seen);
    }

    private static ArrayBasedMapData pairsToMap(GenericArrayData pairs) {
        Object[] keys = new Object[pairs.numElements()];
        Object[] values = new Object[keys.length];
        for (int i = 0; i < keys.length; i++) {
            Object[] pair = ((GenericInternalRow) pairs.getStruct(i, 2)).values();
            keys[i] = pair[0];
            values[i] = pair[1];
        }
        return new ArrayBasedMapData(new GenericArrayData(keys), new GenericArrayData(values));
    }

    private ValueReader map(ValueReader value) {
        return in -> {
            List<@Nullable Object> keys = new ArrayList<>();
            List<@Nullable Object> values = new ArrayList<>();
            for (int count = in.readBlock(false, 0); count > 0; count = in.readBlock(false, 0)) {
                for (int i = 0; i < count; i++) {
                    keys.add(text.read(in));
                    values.add(value.read(in));
                }
            }
            return new ArrayBasedMapData(new GenericArrayData(keys.toArray()), new GenericArrayData(values.toArray()));
        };
    }

    private ValueReader record(Schema writer, Schema reader, int depth) {
        List<Schema.Field> written = writer.getFields();
        ValueReader[] steps = new ValueReader[written.size()];
        int[] targets = new int[steps.length];
        Arrays.fill(targets, -1);
        @Nullable Object[] defaults = new Object[reader.getFields().size()];
        for (Schema.Field field : reader.getFields()) {
            Schema.Field source = source(writer, reader, field);
            byte[] fallback = source == null ? AvroSchemas.encodedDefault(field) : null;
            if (source != null && targets[source.pos()] < 0) {
                targets[source.pos()] = field.pos();
                steps[source.pos()] = reader(source.schema(), field.schema(), depth);
            } else if (fallback != null) {
                defaults[field.pos()] =
                        reader(field.schema(), field.schema(), depth).read(new AvroInput(fallback, 0));
            } else {
                return ValueReader.failing("it has no field " + field.name() + ", and the reader's schema no default");
            }
        }
        for (Schema.Field field : written) {
            if (targets[field.pos()] < 0) {
                steps[field.pos()] = skipper(field.schema(), depth);
            }
        }
        return fields(written, steps, targets, defaults);
    }

    private ValueReader skipper(Schema type, int depth) {
        Skipper skipper = compileSkipper(type, depth);
        return in -> {
            if (fromKafka) {
                skipper.skip(in, depth);
            } else {
                skipper.skip(in);
            }
            return null;
        };
    }

    private Skipper compileSkipper(Schema type, int depth) {
        return fromKafka ? skippers.of(type, depth) : skippers.of(type);
    }

    private int deeper(int depth) {
        return fromKafka ? AvroInput.deeper(depth) : depth + 1;
    }

    /** Runs a step for each written field, and puts its value in the column of its target, if it has one. */
    private static ValueReader fields(
            List<Schema.Field> written, ValueReader[] steps, int[] targets, @Nullable Object[] defaults) {
        return in -> {
            @Nullable Object[] values = defaults.clone();
            int i = 0;
            try {
                for (; i < steps.length; i++) {
                    Object value = steps[i].read(in);
                    if (targets[i] >= 0) {
                        values[targets[i]] = value;
                    }
                }
            } catch (BadDataException e) {
                throw e.in(written.get(i).name());
            }
            return new GenericInternalRow(values);
        };
    }

    private static Schema.@Nullable Field source(Schema writer, Schema reader, Schema.Field field) {
        Schema.Field source = writer.getField(field.name());
        for (String alias : field.aliases()) {
            source = source == null && reader.getField(alias) == null ? writer.getField(alias) : source;
        }
        return source;
    }

    private static ValueReader mismatch(Schema writer, Schema reader) {
        return ValueReader.failing("the writer's " + describe(writer) + " cannot be read as " + describe(reader));
    }

    static String describe(Schema schema) {
        return schema.getLogicalType() == null
                ? schema.getName()
                : schema.getLogicalType().getName();
    }
}
