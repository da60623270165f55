package io.varve.row.schema;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.row.AvroSchemas;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Skipper;
import io.varve.row.binary.Skippers;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.avro.Schema;

/** Rewrites Avro binary of a row schema as Avro binary of a table schema. */
public final class Projection {
    /** True on a time in microseconds that also takes rows in milliseconds, in a table format that has no others. */
    public static final String TAKES_MILLIS = "varve.takes.millis";

    /** Reads one value and appends what it becomes. */
    public interface Step {
        void apply(AvroInput in, AvroOutput out);
    }

    private final Map<Mapping.Fields, Step[]> records = new HashMap<>();
    private final Skippers types = new Skippers();

    /** For each record of the table, the steps that write its columns as NULL. All row schemas share them. */
    private final IdentityHashMap<Schema, Step[]> nulls;

    private Projection(IdentityHashMap<Schema, Step[]> nulls) {
        this.nulls = nulls;
    }

    /** A step for whole rows, which must be all that is left in the cursor. */
    public static Step of(Schema row, Schema table) {
        return onto(table).apply(row);
    }

    /** As {@link #of(Schema, Schema)}, for many row schemas of one table, on one thread. */
    public static Function<Schema, Step> onto(Schema table) {
        IdentityHashMap<Schema, Step[]> nulls = new IdentityHashMap<>();
        return Mapping.onto(table).andThen(mapping -> new Projection(nulls).row(mapping));
    }

    private Step row(Mapping mapping) {
        if (unchanged(mapping, new HashSet<>())) {
            return (in, out) -> {
                int length = in.remaining();
                out.write(in.bytes(), in.skip(length), length);
            };
        }
        return compile(mapping);
    }

    private static boolean unchanged(Mapping mapping, Set<Mapping.Fields> seen) {
        if (mapping instanceof Mapping.Value value) {
            return unchanged(value);
        }
        if (mapping instanceof Mapping.Items items) {
            return unchanged(items.item(), seen);
        }
        if (mapping instanceof Mapping.FromUnion union) {
            for (int i = 0; i < union.branches().size(); i++) {
                if (!(union.branches().get(i) instanceof Mapping.ToBranch to
                        && to.branch() == i
                        && unchanged(to.value(), seen))) {
                    return false;
                }
            }
            return true;
        }
        return mapping instanceof Mapping.Fields record
                && (!seen.add(record)
                        || (record.fields().size() == record.table().getFields().size()
                                && inOrder(record)
                                && record.fields().stream().allMatch(field -> unchanged(field.value(), seen))));
    }

    /** Whether the value has the same bytes under both types. */
    public static boolean unchanged(Mapping.Value value) {
        Schema from = value.from();
        Schema to = value.to();
        if (Widening.takesAsMicros(to, from)) {
            return false;
        } else if (from.getType() != to.getType()) {
            return from.getType() == Schema.Type.INT;
        }
        if (from.getType() == Schema.Type.ENUM) {
            List<String> symbols = from.getEnumSymbols();
            return to.getEnumSymbols().subList(0, symbols.size()).equals(symbols);
        }
        return Decimals.scale(from) == Decimals.scale(to)
                && (from.getType() != Schema.Type.FIXED || from.getFixedSize() == to.getFixedSize());
    }

    private static boolean inOrder(Mapping.Fields record) {
        for (int i = 1; i < record.fields().size(); i++) {
            if (record.fields().get(i).target() < record.fields().get(i - 1).target()) {
                return false;
            }
        }
        return true;
    }

    private Step compile(Mapping mapping) {
        if (mapping instanceof Mapping.Value value) {
            return of(value);
        }
        if (mapping instanceof Mapping.Items items) {
            return items(items.keyed(), compile(items.item()));
        }
        if (mapping instanceof Mapping.FromUnion union) {
            Step[] branches = union.branches().stream().map(this::compile).toArray(Step[]::new);
            return (in, out) -> branches[in.readIndex()].apply(in, out);
        }
        if (mapping instanceof Mapping.ToBranch to) {
            Step value = compile(to.value());
            int branch = to.branch();
            return (in, out) -> {
                out.writeLong(branch);
                value.apply(in, out);
            };
        }
        return record((Mapping.Fields) mapping);
    }

    /** A step for one value. */
    public static Step of(Mapping.Value value) {
        Schema from = value.from();
        Schema to = value.to();
        if (unchanged(value)) {
            Skipper skipper = Skipper.of(from);
            return (in, out) -> {
                int start = in.position();
                skipper.skip(in);
                out.write(in.bytes(), start, in.position() - start);
            };
        } else if (Widening.takesAsMicros(to, from)) {
            return (in, out) -> out.writeLong(Math.multiplyExact(in.readLong(), 1000));
        }
        return switch (from.getType()) {
            case FLOAT -> (in, out) -> out.writeDouble(in.readFloat());
            case LONG -> (in, out) -> out.writeDouble((double) in.readLong());
            case ENUM -> symbol(from, to);
            default -> {
                BigInteger factor = BigInteger.TEN.pow(Decimals.scale(to) - Decimals.scale(from));
                yield (in, out) -> {
                    int start = in.skipBytes(from);
                    BigInteger unscaled = Decimals.unscaled(in.bytes(), start, in.position());
                    Decimals.write(unscaled.multiply(factor), to, out);
                };
            }
        };
    }

    private static Step symbol(Schema from, Schema to) {
        if (to.getType() == Schema.Type.ENUM) {
            int[] ordinals =
                    from.getEnumSymbols().stream().mapToInt(to::getEnumOrdinal).toArray();
            return (in, out) -> out.writeLong(ordinals[in.readIndex()]);
        }
        byte[][] symbols =
                from.getEnumSymbols().stream().map(s -> s.getBytes(UTF_8)).toArray(byte[][]::new);
        return (in, out) -> out.writeBytes(symbols[in.readIndex()]);
    }

    private static Step items(boolean keyed, Step item) {
        return (in, out) -> {
            for (long count = in.readBlockCount(); count != 0; count = in.readBlockCount()) {
                out.writeLong(count);
                for (long i = 0; i < count; i++) {
                    if (keyed) {
                        int length = (int) in.readLong();
                        out.writeBytes(in.bytes(), in.skip(length), length);
                    }
                    item.apply(in, out);
                }
            }
            out.write(0);
        };
    }

    private Step record(Mapping.Fields record) {
        Mapping.Fields.Field[] fields = record.fields().toArray(Mapping.Fields.Field[]::new);
        Step[] known = records.get(record);
        Step[] steps = known == null ? new Step[fields.length] : known;
        if (known == null) {
            records.put(record, steps);
            Arrays.setAll(steps, i -> compile(fields[i].value()));
        }
        Step[] absent = nulls.computeIfAbsent(
                record.table(),
                table -> table.getFields().stream()
                        .map(column -> nullOf(column.schema()))
                        .toArray(Step[]::new));
        int[] order = IntStream.range(0, fields.length)
                .boxed()
                .sorted(Comparator.comparingInt(i -> fields[i].target()))
                .mapToInt(i -> i)
                .toArray();
        int[] targets = Arrays.stream(order).map(i -> fields[i].target()).toArray();
        if (inOrder(record)) {
            return (in, out) -> {
                int column = 0;
                for (int i = 0; i < steps.length; i++) {
                    column = fill(absent, column, targets[i], in, out) + 1;
                    steps[i].apply(in, out);
                }
                fill(absent, column, absent.length, in, out);
            };
        }
        Skipper[] skippers =
                Arrays.stream(fields).map(field -> types.of(field.type())).toArray(Skipper[]::new);
        return (in, out) -> {
            int[] starts = new int[fields.length];
            for (int i = 0; i < fields.length; i++) {
                starts[i] = in.position();
                skippers[i].skip(in);
            }
            int end = in.position();
            int column = 0;
            for (int i = 0; i < order.length; i++) {
                column = fill(absent, column, targets[i], in, out) + 1;
                in.seek(starts[order[i]]);
                steps[order[i]].apply(in, out);
            }
            fill(absent, column, absent.length, in, out);
            in.seek(end);
        };
    }

    /** Writes the columns from {@code from} up to {@code to} as NULL, and returns {@code to}. */
    private static int fill(Step[] absent, int from, int to, AvroInput in, AvroOutput out) {
        for (int column = from; column < to; column++) {
            absent[column].apply(in, out);
        }
        return to;
    }

    private static Step nullOf(Schema type) {
        int branch = AvroSchemas.nullIndex(type);
        return branch < 0 ? (in, out) -> {} : (in, out) -> out.writeLong(branch);
    }
}
