package io.varve.connector.row.rescue;

import io.varve.connector.row.rescue.FieldTree.Node;
import io.varve.connector.row.value.BadValueException;
import io.varve.row.schema.ColumnView;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Finds the fields for which a table refuses a schema, by asking about fewer and fewer of them. It knows no rule of
 * merging and none of any table format, so it cannot disagree with the commit.
 */
final class Conflicts {
    /** Fields can clash with each other, as Iceberg's names a.b and b in a do. After so many, the table is taken as full. */
    private static final int MOST_CLASHES = 8;

    private final FieldTree tree;
    private final SchemaJudge judge;
    private final Function<Schema, org.apache.avro.Schema> rowSchema;
    private final Set<Node> dropped = new HashSet<>();

    private Conflicts(FieldTree tree, SchemaJudge judge, Function<Schema, org.apache.avro.Schema> rowSchema) {
        this.tree = tree;
        this.judge = judge;
        this.rowSchema = rowSchema;
    }

    /** The fields without which the table takes the schema. Null if it refuses even a row with no fields. */
    static @Nullable Set<Node> find(
            FieldTree tree,
            @Nullable ColumnView table,
            SchemaJudge judge,
            Function<Schema, org.apache.avro.Schema> rowSchema) {
        Conflicts search = new Conflicts(tree, judge, rowSchema);
        if (!search.admits(FieldTree.only(tree.root, List.of()))) {
            return null;
        }
        search.dropConflicting(tree.root, tree.root.children);
        if (!search.admits(tree.without(search.dropped))) {
            search.dropPastLimits(table);
        }
        return search.dropped;
    }

    private void dropConflicting(Node parent, List<Node> fields) {
        Schema schema = FieldTree.only(parent, fields);
        if (fields.isEmpty() || admits(schema)) {
            return;
        }
        if (fields.size() > 1) {
            dropConflicting(parent, fields.subList(0, fields.size() / 2));
            dropConflicting(parent, fields.subList(fields.size() / 2, fields.size()));
            return;
        }
        Node field = fields.get(0);
        if (!field.children.isEmpty() && admits(FieldTree.only(field, List.of()))) {
            dropConflicting(field, field.children);
        } else {
            dropped.add(field);
            relyOnRefusal(schema);
        }
    }

    /** Each field that is left fits, but not all at once. Those that have a column stay, and as many others as can. */
    private void dropPastLimits(@Nullable ColumnView table) {
        List<Node> leaves = new ArrayList<>();
        List<Node> unknown = new ArrayList<>();
        sortLeaves(tree.root, table, leaves, unknown);
        leaves.addAll(unknown);
        if (leaves.isEmpty()) {
            return;
        }
        int admitted = 0;
        for (int clashes = 0; clashes < MOST_CLASHES; clashes++) {
            admitted = firstRefused(leaves, admitted);
            relyOnRefusal(withFirst(leaves, admitted + 1));
            dropped.add(leaves.remove(admitted));
            if (admitted == leaves.size() || admits(tree.without(dropped))) {
                return;
            }
        }
        dropped.addAll(leaves.subList(admitted, leaves.size()));
    }

    /** The index of the first leaf that does not fit beside those before it. It is {@code from} or later. */
    private int firstRefused(List<Node> leaves, int from) {
        int admitted = from;
        // A full table refuses the very next one.
        int refused = admits(withFirst(leaves, from + 1)) ? leaves.size() : from + 1;
        while (refused - admitted > 1) {
            int middle = (admitted + refused) / 2;
            if (admits(withFirst(leaves, middle))) {
                admitted = middle;
            } else {
                refused = middle;
            }
        }
        return admitted;
    }

    private void sortLeaves(Node node, @Nullable ColumnView struct, List<Node> known, List<Node> unknown) {
        for (Node child : node.children) {
            ColumnView column = struct == null ? null : struct.field(child.field.name());
            if (dropped.contains(child)) {
                continue;
            }
            if (child.children.isEmpty()) {
                (column == null ? unknown : known).add(child);
            } else {
                sortLeaves(child, column, known, unknown);
            }
        }
    }

    private Schema withFirst(List<Node> leaves, int count) {
        Set<Node> absent = new HashSet<>(dropped);
        absent.addAll(leaves.subList(count, leaves.size()));
        return tree.without(absent);
    }

    private boolean admits(Schema schema) {
        org.apache.avro.Schema row = compile(schema);
        return row != null && judge.admits(row);
    }

    private void relyOnRefusal(Schema schema) {
        org.apache.avro.Schema row = compile(schema);
        if (row != null) {
            judge.reliesOnRefusalOf(row);
        }
    }

    /** Null for a schema that no row can have, such as one that is nested too deeply. */
    private org.apache.avro.@Nullable Schema compile(Schema schema) {
        try {
            return rowSchema.apply(schema);
        } catch (BadValueException pastALimit) {
            return null;
        }
    }
}
