package io.varve.formats.parquet.write;

import io.varve.formats.FileOptions;
import io.varve.formats.parquet.LeafColumn;
import io.varve.formats.parquet.ParquetTypes;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.schema.SchemaConflictException;
import io.varve.row.type.ColumnType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.ListType;
import org.apache.parquet.format.LogicalType;
import org.apache.parquet.format.MapType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.jspecify.annotations.Nullable;

/** A table's schema as Parquet's tree of groups and columns. */
final class FileLayout {
    /** Levels are buffered as bytes. */
    private static final int MAX_LEVEL = 255;

    /** Some readers refuse a file in which only some columns have ids. No table's own ids come near this one. */
    private static final int FIRST_PLACEHOLDER_ID = 2_000_000_000;

    /**
     * What an Avro type became. Its leaves are those from {@code firstLeaf} up to {@code endLeaf}.
     *
     * @param definition the definition level at which it is not NULL
     * @param children a record's fields, a union's branches, an array's item, or a map's key and value
     */
    record Node(int definition, int repetition, int firstLeaf, int endLeaf, List<Node> children) {}

    private record Nesting(List<String> path, int definition, int repetition) {
        Nesting enter(SchemaElement element) {
            List<String> longer = new ArrayList<>(path);
            longer.add(element.getName());
            FieldRepetitionType kind = element.getRepetition_type();
            return new Nesting(
                    longer,
                    definition + (kind == FieldRepetitionType.REQUIRED ? 0 : 1),
                    repetition + (kind == FieldRepetitionType.REPEATED ? 1 : 0));
        }
    }

    final List<SchemaElement> elements = new ArrayList<>();
    final List<LeafColumn> leaves = new ArrayList<>();
    final Node root;
    private final Set<Schema> enclosing = Collections.newSetFromMap(new IdentityHashMap<>());
    private final FileOptions options;

    FileLayout(Schema table, FileOptions options) {
        this.options = options;
        SchemaElement message = new SchemaElement(table.getName());
        elements.add(message);
        root = record(message, table, new Nesting(List.of(), 0, 0), false);
    }

    private Nesting add(SchemaElement element, Nesting parent) {
        Nesting level = parent.enter(element);
        if (level.definition > MAX_LEVEL) {
            throw new SchemaConflictException("Column '" + level.path.get(0) + "' is nested too deeply for Parquet."
                    + " Flatten it, or use file.format=avro.");
        }
        elements.add(element);
        return level;
    }

    private Node node(String name, @Nullable Integer id, Schema type, boolean optional, Nesting parent) {
        SchemaElement element = new SchemaElement(name)
                .setRepetition_type(
                        optional || type.isNullable() ? FieldRepetitionType.OPTIONAL : FieldRepetitionType.REQUIRED);
        if (id != null) {
            element.setField_id(id);
        }
        Nesting level = add(element, parent);
        List<Schema> branches = Columns.branches(type);
        if (branches.size() > 1) {
            return union(element, type, level);
        }
        Schema only = branches.isEmpty() ? Schema.create(Schema.Type.NULL) : branches.get(0);
        return switch (only.getType()) {
            case RECORD -> record(element, only, level, false);
            case ARRAY, MAP -> repeated(element, only, level);
            default -> leaf(describe(element, (ColumnType.Leaf) ColumnType.of(only)), level, false);
        };
    }

    private SchemaElement describe(SchemaElement column, ColumnType.Leaf type) {
        ParquetTypes.describe(column, type);
        boolean wholeNumber = column.getType() == Type.INT32 || column.getType() == Type.INT64;
        if (type instanceof ColumnType.Decimal decimal && wholeNumber && !options.hasWholeNumberDecimals()) {
            column.setType(Type.FIXED_LEN_BYTE_ARRAY).setType_length(Decimals.size(decimal.precision()));
        }
        return column;
    }

    private Node leaf(SchemaElement element, Nesting level, boolean placeholder) {
        leaves.add(new LeafColumn(level.path, element, level.definition, level.repetition, placeholder));
        return group(level, leaves.size() - 1, List.of());
    }

    private Node group(Nesting level, int firstLeaf, List<Node> children) {
        return new Node(level.definition, level.repetition, firstLeaf, leaves.size(), children);
    }

    /** A field that has only ever been NULL gets no column: a made-up type would clash with later files. */
    private Node record(SchemaElement element, Schema type, Nesting level, boolean keepNulls) {
        if (!enclosing.add(type)) {
            throw new SchemaConflictException("Column '" + String.join(".", level.path) + "' holds a record within"
                    + " itself, which Parquet cannot store. Use file.format=avro.");
        }
        int first = leaves.size();
        List<Node> children = new ArrayList<>();
        int stored = 0;
        for (Schema.Field field : type.getFields()) {
            if (keepNulls || !(field.schema().isNullable() && isLeftOut(field.schema()))) {
                children.add(node(Columns.name(field), Columns.id(field), field.schema(), false, level));
                stored++;
            } else {
                children.add(leftOut(field.schema(), level));
            }
        }
        if (stored == 0) {
            SchemaElement filler = new SchemaElement(ParquetTypes.PLACEHOLDER)
                    .setRepetition_type(FieldRepetitionType.OPTIONAL)
                    .setType(Type.BOOLEAN);
            if (element.isSetField_id()) {
                filler.setField_id(FIRST_PLACEHOLDER_ID + leaves.size());
            }
            children.add(leaf(filler, add(filler, level), true));
        }
        element.setNum_children(Math.max(1, stored));
        enclosing.remove(type);
        return group(level, first, children);
    }

    private boolean isLeftOut(Schema type) {
        List<Schema> branches = Columns.branches(type);
        return branches.isEmpty()
                || (options.typedListsOnly()
                        && branches.size() == 1
                        && branches.get(0).getType() == Schema.Type.ARRAY
                        && isLeftOut(branches.get(0).getElementType()));
    }

    /** A node with no leaves, whose values are read and dropped. */
    private Node leftOut(Schema type, Nesting level) {
        List<Node> items = Columns.branches(type).stream()
                .map(list -> leftOut(list.getElementType(), level))
                .toList();
        return group(level, leaves.size(), items);
    }

    private Node union(SchemaElement element, Schema type, Nesting level) {
        int first = leaves.size();
        List<Node> children = new ArrayList<>();
        int members = 0;
        for (Schema branch : type.getTypes()) {
            children.add(
                    branch.getType() == Schema.Type.NULL
                            ? group(level, leaves.size(), List.of())
                            : node(ColumnType.Union.memberName(members++), null, branch, true, level));
        }
        element.setNum_children(members);
        return group(level, first, children);
    }

    private Node repeated(SchemaElement element, Schema type, Nesting level) {
        boolean entries = Columns.isMap(type)
                && !type.getElementType().getFields().get(0).schema().isNullable();
        boolean map = entries || type.getType() == Schema.Type.MAP;
        element.setNum_children(1)
                .setLogicalType(map ? LogicalType.MAP(new MapType()) : LogicalType.LIST(new ListType()))
                .setConverted_type(map ? ConvertedType.MAP : ConvertedType.LIST);
        SchemaElement each = new SchemaElement(map ? "key_value" : "list")
                .setRepetition_type(FieldRepetitionType.REPEATED)
                .setNum_children(map ? 2 : 1);
        Nesting inner = add(each, level);
        int first = leaves.size();
        List<Node> children;
        if (entries) {
            children = List.of(record(each, type.getElementType(), inner, true));
        } else if (map) {
            children = List.of(
                    node("key", Columns.id(type, Columns.KEY_ID), Schema.create(Schema.Type.STRING), false, inner),
                    node("value", Columns.id(type, Columns.VALUE_ID), type.getValueType(), false, inner));
        } else {
            children =
                    List.of(node("element", Columns.id(type, Columns.ELEMENT_ID), type.getElementType(), false, inner));
        }
        return group(level, first, children);
    }
}
