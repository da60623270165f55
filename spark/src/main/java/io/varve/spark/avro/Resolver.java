package io.varve.spark.avro;

import io.varve.row.AvroSchemas;
import io.varve.row.BadDataException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.Skipper;
import io.varve.row.binary.Skippers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.util.ArrayBasedMapData;
import org.apache.spark.sql.catalyst.util.GenericArrayData;
import org.jspecify.annotations.Nullable;

/**
 * Compiles Avro's schema resolution: a reader of the writer's bytes that gives values of the reader's Spark type, with
 * no Avro object in between. As in Apache Avro's own reader, the names of records count only within unions.
 */
final class Resolver {
    private static final Object[] NO_ITEMS = {};

    private final Skippers skippers = new Skippers();

    ValueReader reader(Schema writer, Schema reader) {
        try {
            return reader(writer, reader, 0);
        } catch (BadDataException e) {
            return ValueReader.failing(String.valueOf(e.getMessage()));
        }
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
        List<Schema> members = only.getTypes().stream()
                .filter(type -> type.getType() != Schema.Type.NULL)
                .toList();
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
    private static int bestMember(Schema writer, List<Schema> members) {
        int best = -1;
        int bestScore = 0;
        for (int i = 0; i < members.size(); i++) {
            Schema member = members.get(i);
            int score;
            if (member.getType() != writer.getType()) {
                score = LeafReaders.of(writer, member) == null ? 0 : 1;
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
            case RECORD -> record(writer, reader, AvroInput.deeper(depth));
            case ARRAY -> array(writer.getElementType(), reader.getElementType(), AvroInput.deeper(depth));
            case MAP -> map(reader(writer.getValueType(), reader.getValueType(), AvroInput.deeper(depth)));
            default -> LeafReaders.of(writer, reader);
        };
        return value == null ? mismatch(writer, reader) : value;
    }

    private ValueReader array(Schema writer, Schema reader, int depth) {
        ValueReader item = reader(writer, reader, depth);
        boolean empty = skippers.of(writer, depth).takesNoBytes();
        return in -> {
            @Nullable Object[] items = NO_ITEMS;
            int size = 0;
            for (int count = in.readBlock(empty, 0); count > 0; count = in.readBlock(empty, size)) {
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

    private static ValueReader map(ValueReader value) {
        return in -> {
            List<Object> keys = new ArrayList<>();
            List<@Nullable Object> values = new ArrayList<>();
            for (int count = in.readBlock(false, 0); count > 0; count = in.readBlock(false, 0)) {
                for (int i = 0; i < count; i++) {
                    keys.add(LeafReaders.text(in));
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
                Skipper skipper = skippers.of(field.schema(), depth);
                steps[field.pos()] = in -> {
                    skipper.skip(in, depth);
                    return null;
                };
            }
        }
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
        String logical = LeafReaders.logical(schema);
        return logical.isEmpty() ? schema.getName() : logical;
    }
}
