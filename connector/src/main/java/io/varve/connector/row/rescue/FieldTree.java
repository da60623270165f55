package io.varve.connector.row.rescue;

import io.varve.connector.row.value.FieldPath;
import io.varve.connector.row.value.LenientStruct;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.Structs;
import io.varve.connector.row.value.TimeType;
import io.varve.connector.row.value.VariableScaleDecimals;
import io.varve.converter.schema.Conventions;
import io.varve.row.Columns;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** The fields of a Connect struct that can be left out one by one. A list, a map or a union goes only as a whole. */
final class FieldTree {
    /** One field. Unlike a record it is equal only to itself, since a schema may have no end. */
    static final class Node {
        final @Nullable Node parent;
        final FieldPath path;
        final Field field;
        /** Empty for a field that is not taken apart. */
        final List<Node> children = new ArrayList<>();

        Node(@Nullable Node parent, FieldPath path, Field field) {
            this.parent = parent;
            this.path = path;
            this.field = field;
        }
    }

    final Node root;
    private final Deque<Schema> open = new ArrayDeque<>();
    private int size;

    FieldTree(Schema struct) {
        root = new Node(null, FieldPath.ROOT, new Field("", 0, struct));
        addChildren(root);
    }

    private void addChildren(Node node) {
        open.push(node.field.schema());
        for (Field field : node.field.schema().fields()) {
            if (++size > 2 * RowLimits.MAX_COLUMNS) {
                throw RowLimits.tooWide();
            }
            Node child = new Node(node, node.path.child(field.name()), field);
            node.children.add(child);
            if (hasColumnsInside(field.schema())) {
                addChildren(child);
            }
        }
        open.pop();
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean hasColumnsInside(Schema type) {
        return type.type() == Schema.Type.STRUCT
                && open.size() < RowLimits.MAX_DEPTH
                && TimeType.of(type) == null
                && !TimeType.isDebeziums(type)
                && !VariableScaleDecimals.is(type)
                && !Conventions.isUnion(type)
                && open.stream()
                        .noneMatch(outer -> outer == type
                                || (type.name() != null && type.name().equals(outer.name())));
    }

    /** A schema with only these fields, which are all of {@code parent}, and the structs around them. */
    static Schema only(Node parent, List<Node> fields) {
        // Marked as inferred, a struct with no fields gets no placeholder column.
        SchemaBuilder inner = Structs.like(parent.field.schema(), SchemaBuilder.struct());
        if (fields.isEmpty() && parent.parent != null) {
            inner.parameter(Columns.INFERRED, "true");
        }
        fields.forEach(node -> inner.field(node.field.name(), node.field.schema()));
        Schema schema = inner.build();
        for (Node node = parent; node.parent != null; node = node.parent) {
            schema = Structs.like(node.parent.field.schema(), SchemaBuilder.struct())
                    .field(node.field.name(), schema)
                    .build();
        }
        return schema;
    }

    /** The schema without these fields. A struct that loses all of its fields is left out too. */
    Schema without(Set<Node> dropped) {
        return without(root, dropped);
    }

    @SuppressWarnings("ReferenceEquality") // A struct that loses nothing keeps its schema.
    private static Schema without(Node node, Set<Node> dropped) {
        SchemaBuilder kept = Structs.like(node.field.schema(), SchemaBuilder.struct());
        boolean changed = false;
        for (Node child : node.children) {
            Schema own = child.field.schema();
            Schema type = dropped.contains(child) ? null : child.children.isEmpty() ? own : without(child, dropped);
            changed |= type != own;
            if (type != null && (type == own || !type.fields().isEmpty())) {
                kept.field(child.field.name(), type);
            }
        }
        return changed ? kept.build() : node.field.schema();
    }

    /** The value under a schema that {@link #without} has made. */
    @SuppressWarnings("ReferenceEquality")
    static Struct project(Struct value, Schema original, Schema kept) {
        Struct copy = new LenientStruct(kept);
        for (Field field : kept.fields()) {
            Field source = original.field(field.name());
            Object member = Structs.get(value, source);
            boolean whole = source.schema() == field.schema();
            copy.put(
                    field,
                    !whole && member instanceof Struct inner
                            ? project(inner, source.schema(), field.schema())
                            : member);
        }
        return copy;
    }
}
