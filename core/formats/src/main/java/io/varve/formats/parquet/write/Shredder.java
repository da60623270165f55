package io.varve.formats.parquet.write;

import io.varve.formats.parquet.write.FileLayout.Node;
import io.varve.row.BadDataException;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Bytes;
import io.varve.row.schema.Mapping;
import io.varve.row.schema.Projection;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;

/**
 * Reads one value of a row and adds it to the columns below it. Definition levels are known when the plan is compiled,
 * so only the repetition level is passed down. The cases are classes because a call through an interface costs more.
 */
abstract class Shredder {

    abstract void shred(AvroInput in, int repetition);

    /**
     * Reads this value of each row of a block, outside any list or map. The commonest cases have their own loops.
     *
     * @param positions where the value starts in each of {@code count} rows. They are moved to where it ends.
     */
    void shredEach(RowBlock block, int[] positions, int count) {
        AvroInput in = block.cursor;
        for (int i = 0; i < count; i++) {
            in.seek(positions[i]);
            shred(in, 0);
            positions[i] = in.position();
        }
    }

    static Shredder compile(Mapping mapping, Node node, ColumnWriter[] columns) {
        if (mapping instanceof Mapping.Value value) {
            return value.from().getType() == Schema.Type.NULL
                    ? nulls(node, node.definition() - 1, columns)
                    : leaf(value, columns[node.firstLeaf()]);
        }
        if (mapping instanceof Mapping.FromUnion union) {
            Shredder[] branches = union.branches().stream()
                    .map(branch -> compile(branch, node, columns))
                    .toArray(Shredder[]::new);
            return node.children().isEmpty()
                            && branches.length == 2
                            && branches[0] instanceof Null none
                            && !(branches[1] instanceof Null)
                    ? new NullOrValue(none, branches[1])
                    : new Choice(branches);
        }
        if (mapping instanceof Mapping.ToBranch to) {
            List<Schema> types = to.union().getTypes();
            boolean general = types.size() > (to.union().isNullable() ? 2 : 1);
            return general && types.get(to.branch()).getType() != Schema.Type.NULL
                    ? children(node, List.of(to.branch()), List.of(to.value()), columns)
                    : compile(to.value(), node, columns);
        }
        if (mapping instanceof Mapping.Items items) {
            Node last = node.children().get(node.children().size() - 1);
            Shredder item = compile(items.item(), last, columns);
            if (items.keyed()) {
                item = new Sequence(new Sized((BinaryColumn) columns[node.firstLeaf()]), item);
            }
            return new Repeat(item, node.repetition() + 1, nulls(node, node.definition(), columns));
        }
        List<Mapping.Fields.Field> fields = ((Mapping.Fields) mapping).fields();
        return children(
                node,
                fields.stream().map(Mapping.Fields.Field::target).toList(),
                fields.stream().map(Mapping.Fields.Field::value).toList(),
                columns);
    }

    /** Fills some of a group's children, and makes the others NULL. */
    private static Shredder children(Node group, List<Integer> targets, List<Mapping> values, ColumnWriter[] columns) {
        List<Shredder> steps = new ArrayList<>();
        for (int i = 0; i < targets.size(); i++) {
            steps.add(compile(values.get(i), group.children().get(targets.get(i)), columns));
        }
        int lacking = group.firstLeaf();
        for (int target : targets.stream().sorted().toList()) {
            Node child = group.children().get(target);
            if (lacking < child.firstLeaf()) {
                steps.add(nulls(columns, lacking, child.firstLeaf(), group.definition()));
            }
            lacking = child.endLeaf();
        }
        if (lacking < group.endLeaf()) {
            steps.add(nulls(columns, lacking, group.endLeaf(), group.definition()));
        }
        return new Sequence(steps.toArray(Shredder[]::new));
    }

    private static Shredder nulls(Node node, int definition, ColumnWriter[] columns) {
        return nulls(columns, node.firstLeaf(), node.endLeaf(), definition);
    }

    private static Shredder nulls(ColumnWriter[] columns, int from, int to, int definition) {
        return to - from == 1 ? new Null(columns[from], definition) : new Nulls(columns, from, to, definition);
    }

    private static Shredder leaf(Mapping.Value value, ColumnWriter column) {
        Schema.Type from = value.from().getType();
        if (from == Schema.Type.ENUM) {
            Mapping.Value text = new Mapping.Value(value.from(), Schema.create(Schema.Type.STRING));
            return new Converted(Projection.of(text), stored(text.to(), column));
        }
        Shredder stored = stored(value.to(), column);
        return Projection.unchanged(value) ? stored : new Converted(Projection.of(value), stored);
    }

    private static Shredder stored(Schema type, ColumnWriter column) {
        if (column instanceof BinaryColumn binary) {
            int width = column.leaf.element().getType_length();
            if (Decimals.is(type) && width > 0 && width <= Long.BYTES) {
                return new ShortFixedDecimal(binary, type, width);
            }
            return type.getType() == Schema.Type.FIXED ? new Fixed(binary, type.getFixedSize()) : new Sized(binary);
        }
        NumberColumn numbers = (NumberColumn) column;
        return switch (type.getType()) {
            case INT, LONG -> new Whole(numbers);
            case BOOLEAN -> new Bit(numbers);
            case FLOAT -> new FourBytes(numbers);
            case DOUBLE -> new EightBytes(numbers);
            default -> new SmallDecimal(numbers, type);
        };
    }

    private static final class Sequence extends Shredder {
        private final Shredder[] steps;

        Sequence(Shredder... steps) {
            this.steps = steps;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            for (Shredder step : steps) {
                step.shred(in, repetition);
            }
        }

        @Override
        void shredEach(RowBlock block, int[] positions, int count) {
            for (Shredder step : steps) {
                step.shredEach(block, positions, count);
            }
        }
    }

    private static class Choice extends Shredder {
        private final Shredder[] branches;

        Choice(Shredder[] branches) {
            this.branches = branches;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            branches[in.readIndex()].shred(in, repetition);
        }

        @Override
        final void shredEach(RowBlock block, int[] positions, int count) {
            // Avro writes a branch's index as twice that number.
            for (int i = 0; i < branches.length; i++) {
                if (block.skipIfEachIs(2 * i, positions, count)) {
                    branches[i].shredEach(block, positions, count);
                    return;
                }
            }
            shredMixed(block, positions, count);
        }

        /** For rows that do not all take the same branch. */
        void shredMixed(RowBlock block, int[] positions, int count) {
            super.shredEach(block, positions, count);
        }
    }

    /** An optional column with none below it. A block's NULLs are sorted out with no branch, since they are random. */
    private static final class NullOrValue extends Choice {
        /** Avro's byte for the second branch of a union. */
        private static final int SECOND = 2;

        private final Null none;
        private final Shredder value;

        NullOrValue(Null none, Shredder value) {
            super(new Shredder[] {none, value});
            this.none = none;
            this.value = value;
        }

        @Override
        void shredMixed(RowBlock block, int[] positions, int count) {
            byte[] bytes = block.cursor.bytes();
            int first = none.column.entries();
            byte[] definitions = none.column.definitions(first + count);
            int[] rows = block.presentRows;
            int[] starts = block.presentStarts;
            int present = 0;
            int seen = 0;
            for (int i = 0; i < count; i++) {
                int index = bytes[positions[i]++];
                int branch = (index & SECOND) >> 1;
                seen |= index;
                definitions[first + i] = (byte) (none.definition + branch);
                rows[present] = i;
                starts[present] = positions[i];
                present += branch;
            }
            if ((seen & ~SECOND) != 0) {
                throw new BadDataException("a union's index is not among its 2 choices");
            }
            none.column.countNulls(count - present);
            value.shredEach(block, starts, present);
            for (int i = 0; i < present; i++) {
                positions[rows[i]] = starts[i];
            }
        }
    }

    private static final class Repeat extends Shredder {
        private final Shredder item;
        private final int level;
        private final Shredder empty;

        Repeat(Shredder item, int level, Shredder empty) {
            this.item = item;
            this.level = level;
            this.empty = empty;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            int next = repetition;
            for (long count = in.readBlockCount(); count != 0; count = in.readBlockCount()) {
                for (long i = 0; i < count; i++) {
                    item.shred(in, next);
                    next = level;
                }
            }
            if (next != level) {
                empty.shred(in, repetition);
            }
        }

        @Override
        void shredEach(RowBlock block, int[] positions, int count) {
            if (block.skipIfEachIs(0, positions, count)) {
                empty.shredEach(block, positions, count);
            } else {
                super.shredEach(block, positions, count);
            }
        }
    }

    private static final class Null extends Shredder {
        private final ColumnWriter column;
        private final int definition;

        Null(ColumnWriter column, int definition) {
            this.column = column;
            this.definition = definition;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            column.addNull(repetition, definition);
        }

        @Override
        void shredEach(RowBlock block, int[] positions, int count) {
            column.addNullRows(count, definition);
        }
    }

    private static final class Nulls extends Shredder {
        private final ColumnWriter[] columns;
        private final int from;
        private final int to;
        private final int definition;

        Nulls(ColumnWriter[] columns, int from, int to, int definition) {
            this.columns = columns;
            this.from = from;
            this.to = to;
            this.definition = definition;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            for (int i = from; i < to; i++) {
                columns[i].addNull(repetition, definition);
            }
        }

        @Override
        void shredEach(RowBlock block, int[] positions, int count) {
            for (int i = from; i < to; i++) {
                columns[i].addNullRows(count, definition);
            }
        }
    }

    /** A value that is first rewritten as the column's own Avro type. */
    private static final class Converted extends Shredder {
        private final Projection.Step convert;
        private final Shredder store;
        private final AvroOutput value = new AvroOutput();
        private final AvroInput cursor = new AvroInput();

        Converted(Projection.Step convert, Shredder store) {
            this.convert = convert;
            this.store = store;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            value.clear();
            convert.apply(in, value);
            store.shred(cursor.reset(value.array(), 0, value.size()), repetition);
        }
    }

    private static final class Whole extends Shredder {
        private final NumberColumn column;

        Whole(NumberColumn column) {
            this.column = column;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            column.add(repetition, in.readLong());
        }

        @Override
        void shredEach(RowBlock block, int[] positions, int count) {
            byte[] bytes = block.cursor.bytes();
            long[] values = column.extend(count);
            int first = column.count - count;
            for (int i = 0; i < count; i++) {
                long word = Bytes.longAt(bytes, positions[i]);
                int length = AvroInput.varintLength(word);
                if (length <= Long.BYTES) {
                    values[first + i] = AvroInput.longIn(word);
                    positions[i] += length;
                } else {
                    block.cursor.seek(positions[i]);
                    values[first + i] = block.cursor.readLong();
                    positions[i] = block.cursor.position();
                }
            }
        }
    }

    private static final class Bit extends Shredder {
        private final NumberColumn column;

        Bit(NumberColumn column) {
            this.column = column;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            column.add(repetition, in.readByte() & 1);
        }

        @Override
        void shredEach(RowBlock block, int[] positions, int count) {
            byte[] bytes = block.cursor.bytes();
            long[] values = column.extend(count);
            int first = column.count - count;
            for (int i = 0; i < count; i++) {
                values[first + i] = bytes[positions[i]++] & 1;
            }
        }
    }

    private static final class FourBytes extends Shredder {
        private final NumberColumn column;

        FourBytes(NumberColumn column) {
            this.column = column;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            column.add(repetition, in.readIntLE());
        }
    }

    private static final class EightBytes extends Shredder {
        private final NumberColumn column;

        EightBytes(NumberColumn column) {
            this.column = column;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            column.add(repetition, in.readLongLE());
        }
    }

    private static final class SmallDecimal extends Shredder {
        private final NumberColumn column;
        private final Schema type;

        SmallDecimal(NumberColumn column, Schema type) {
            this.column = column;
            this.type = type;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            int start = in.skipBytes(type);
            column.add(repetition, Decimals.unscaledLong(in.bytes(), start, in.position()));
        }
    }

    /** A decimal that fits a long, stored as its last {@code width} bytes, the highest first. */
    private static final class ShortFixedDecimal extends Shredder {
        private final BinaryColumn column;
        private final Schema type;
        private final int width;

        /** The value and spare room, which lets the column copy it as whole words. */
        private final byte[] value = new byte[3 * Long.BYTES];

        ShortFixedDecimal(BinaryColumn column, Schema type, int width) {
            this.column = column;
            this.type = type;
            this.width = width;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            int start = in.skipBytes(type);
            Bytes.setLong(value, 0, Long.reverseBytes(Decimals.unscaledLong(in.bytes(), start, in.position())));
            column.add(repetition, value, Long.BYTES - width, width);
        }
    }

    private static final class Sized extends Shredder {
        private final BinaryColumn column;

        Sized(BinaryColumn column) {
            this.column = column;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            long length = in.readSmall();
            column.add(repetition, in.bytes(), in.skip(length), (int) length);
        }

        @Override
        void shredEach(RowBlock block, int[] positions, int count) {
            AvroInput in = block.cursor;
            for (int i = column.addShort(block, positions, 0, count);
                    i < count;
                    i = column.addShort(block, positions, i + 1, count)) {
                in.seek(positions[i]);
                shred(in, 0);
                positions[i] = in.position();
            }
        }
    }

    private static final class Fixed extends Shredder {
        private final BinaryColumn column;
        private final int length;

        Fixed(BinaryColumn column, int length) {
            this.column = column;
            this.length = length;
        }

        @Override
        void shred(AvroInput in, int repetition) {
            column.add(repetition, in.bytes(), in.skip(length), length);
        }
    }
}
