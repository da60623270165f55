package io.varve.formats.parquet.read;

import io.varve.formats.parquet.ParquetTypes;
import io.varve.formats.parquet.read.Assembly.Step;
import io.varve.row.AvroNames;
import io.varve.row.Columns;
import io.varve.row.type.ColumnType;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.parquet.format.FieldRepetitionType;
import org.jspecify.annotations.Nullable;

/**
 * Compiles a file's schema to an {@link Assembly}. A <em>hint</em> is the Avro type that a field is believed to have
 * come from. It restores what Parquet does not record, and is ignored where the file says otherwise.
 */
final class Assembler {
    private static final Schema NULL = Schema.create(Schema.Type.NULL);

    private final Set<String> typeNames = new HashSet<>();
    private final List<String> losses = new ArrayList<>();

    /** What a rewrite would lose of the first such column among those compiled so far. */
    Optional<String> lossOnRewrite() {
        return losses.stream().findFirst();
    }

    @SuppressWarnings("ReferenceEquality") // Only asks which of the union's own branches it is.
    private Assembly field(StoredField field, @Nullable Schema hint) {
        List<Schema> branches = hint == null ? List.of() : Columns.branches(hint);
        Schema only = branches.size() == 1 ? branches.get(0) : null;
        if (field.is(FieldRepetitionType.REPEATED)) {
            return array(field, value(field, item(only)), only);
        }
        if (hint != null && branches.size() > 1 && isUnion(field, branches.size())) {
            return union(field, hint);
        }
        Assembly value = value(field, only);
        if (!field.is(FieldRepetitionType.OPTIONAL)) {
            return value;
        }
        if (value.type().getType() == Schema.Type.NULL) {
            return new Assembly(NULL, (columns, out) -> skip(field, columns));
        }
        if (only != null && hint != null && !hint.isNullable()) {
            return new Assembly(value.type(), orElse(field, value.step(), -1, -1));
        }
        int nullAt = only != null && hint != null && hint.getTypes().get(0) == only ? 1 : 0;
        return new Assembly(
                nullAt == 0 ? Schema.createUnion(NULL, value.type()) : Schema.createUnion(value.type(), NULL),
                orElse(field, value.step(), 1 - nullAt, nullAt));
    }

    /** Writes the union's branch, unless that is -1, and the value. A NULL branch of -1 forbids NULL. */
    private static Step orElse(StoredField field, Step value, int valueBranch, int nullBranch) {
        int first = field.column();
        int definition = field.definition();
        return (columns, out) -> {
            if (columns[first].definition >= definition) {
                if (valueBranch >= 0) {
                    out.write(valueBranch << 1);
                }
                value.assemble(columns, out);
            } else if (nullBranch >= 0) {
                out.writeLong(nullBranch);
                skip(field, columns);
            } else {
                throw new IOException("the required column '" + String.join(".", field.path()) + "' holds a NULL");
            }
        };
    }

    private static void skip(StoredField field, ColumnCursor[] columns) throws IOException {
        for (int i = field.column(); i < field.column() + field.columns(); i++) {
            columns[i].requireRow();
            columns[i].advance();
        }
    }

    /** A field where it is known to be there. */
    private Assembly value(StoredField field, @Nullable Schema hint) {
        if (field.isColumn()) {
            Assembly column = StoredValues.of(field, hint, typeNames);
            RewriteCheck.ofColumn(
                            field,
                            (ColumnType.Leaf) ColumnType.of(column.type()),
                            column.type().equals(hint))
                    .ifPresent(losses::add);
            return column;
        }
        if (field.isList()) {
            StoredField each = field.children().get(0);
            return array(
                    each,
                    each.isItemOf(field)
                            ? value(each, item(hint))
                            : field(each.children().get(0), item(hint)),
                    hint);
        }
        return field.isMap() ? map(field.children().get(0), hint) : record(field.children(), hint);
    }

    private static @Nullable Schema item(@Nullable Schema hint) {
        return hint != null && hint.getType() == Schema.Type.ARRAY ? hint.getElementType() : null;
    }

    private static Assembly array(StoredField each, Assembly item, @Nullable Schema hint) {
        Schema array = Schema.createArray(item.type());
        if (hint != null && hint.getType() == Schema.Type.ARRAY) {
            array.addAllProps(hint);
        }
        return new Assembly(array, repeat(each, item.step()));
    }

    private Assembly map(StoredField each, @Nullable Schema hint) {
        Assembly key = field(each.children().get(0), null);
        if (key.type().getType() == Schema.Type.STRING && item(hint) == null) {
            Assembly value = field(
                    each.children().get(1),
                    hint != null && hint.getType() == Schema.Type.MAP ? hint.getValueType() : null);
            return new Assembly(Schema.createMap(value.type()), repeat(each, sequence(key.step(), value.step())));
        }
        Assembly entries = array(each, record(each.children(), item(hint)), hint);
        if (item(hint) == null) {
            entries.type().addProp("logicalType", Columns.MAP);
        }
        return entries;
    }

    private static Step repeat(StoredField each, Step item) {
        int definition = each.definition();
        int repetition = each.repetition();
        return (columns, out) -> {
            ColumnCursor first = columns[each.column()];
            int block = out.startBlock();
            if (first.definition < definition) {
                skip(each, columns);
                return;
            }
            do {
                block = out.countItem(block);
                item.assemble(columns, out);
            } while (first.repetition == repetition);
            out.endBlocks(block);
        };
    }

    private static Step sequence(Step... steps) {
        return (columns, out) -> {
            for (Step step : steps) {
                step.assemble(columns, out);
            }
        };
    }

    /** A record of these fields: a group's, or those of the file's top level that are wanted. */
    Assembly record(List<StoredField> stored, @Nullable Schema given) {
        Schema hint = given != null && given.getType() == Schema.Type.RECORD ? given : null;
        Map<String, Schema.Field> hints = new HashMap<>();
        for (Schema.Field field : hint == null ? List.<Schema.Field>of() : hint.getFields()) {
            hints.put(Columns.name(field), field);
        }
        Set<String> names = new HashSet<>();
        hints.values().forEach(field -> names.add(field.name()));
        List<Schema.Field> fields = new ArrayList<>();
        List<Step> steps = new ArrayList<>();
        for (StoredField child : stored) {
            Schema.Field known = hints.remove(child.name());
            if (known == null && child.isColumn() && child.name().equals(ParquetTypes.PLACEHOLDER)) {
                if (hint == null || stored.size() > 1) {
                    RewriteCheck.loss(child, "a name that Varve reserves").ifPresent(losses::add);
                }
                steps.add((columns, out) -> skip(child, columns));
            } else if (child.columns() > 0) {
                Assembly value = field(child, known == null ? null : known.schema());
                Schema.Field field = known == null
                        ? AvroNames.field(child.name(), value.type(), names)
                        : new Schema.Field(known.name(), value.type());
                if (known != null) {
                    field.addAllProps(known);
                }
                fields.add(field);
                steps.add(value.step());
            }
        }
        String name = hint == null ? AvroNames.unique("io_varve_Group", typeNames) : hint.getFullName();
        Schema record = Schema.createRecord(name, null, null, false, fields);
        if (hint != null) {
            record.addAllProps(hint);
        }
        return new Assembly(record, sequence(steps.toArray(Step[]::new)));
    }

    private static boolean isUnion(StoredField group, int members) {
        List<StoredField> children = group.children();
        for (int i = 0; i < children.size(); i++) {
            if (!children.get(i).name().equals(ColumnType.Union.memberName(i))
                    || !children.get(i).is(FieldRepetitionType.OPTIONAL)) {
                return false;
            }
        }
        return !children.isEmpty() && children.size() <= members;
    }

    private Assembly union(StoredField group, Schema hint) {
        List<StoredField> members = group.children();
        List<Schema> types = new ArrayList<>();
        Step[] steps = new Step[members.size()];
        int[] branches = new int[steps.length];
        int next = 0;
        for (Schema branch : hint.getTypes()) {
            if (branch.getType() == Schema.Type.NULL || next == steps.length) {
                types.add(branch);
            } else {
                Assembly member = value(members.get(next), branch);
                branches[next] = types.size();
                steps[next++] = member.step();
                types.add(member.type());
            }
        }
        Step choice = (columns, out) -> {
            int chosen = 0;
            for (int i = 0; i < steps.length; i++) {
                StoredField member = members.get(i);
                if (columns[member.column()].definition >= member.definition()) {
                    chosen++;
                    out.writeLong(branches[i]);
                    steps[i].assemble(columns, out);
                } else {
                    skip(member, columns);
                }
            }
            if (chosen != 1) {
                throw new IOException("the union '" + String.join(".", group.path()) + "' has " + chosen + " values");
            }
        };
        Integer nullAt = hint.getIndexNamed("null");
        return new Assembly(Schema.createUnion(types), orElse(group, choice, -1, nullAt == null ? -1 : nullAt));
    }
}
