package io.varve.connector.row.rescue;

import io.varve.connector.row.column.Slot;
import io.varve.connector.row.rescue.FieldTree.Node;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.Structs;
import io.varve.converter.schema.SchemaCache;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.SchemaDraft;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Writes a struct without the fields whose types the table refuses, and those whose values their types cannot hold. */
public final class StructRescue {
    /** How the record at hand becomes a row. */
    public interface Row {
        /** The row schema that {@link #write} would give a struct of this schema. */
        org.apache.avro.Schema schema(Schema struct);

        /** The same for a schema that is only asked about, of which nothing is kept. */
        org.apache.avro.Schema trialSchema(Schema struct);

        void write(Struct struct);
    }

    /** What is known of one schema. The tree is built only once one of its records has had a fault. */
    private static final class Known {
        final Schema schema;
        final Map<Set<Node>, Schema> narrowed = new HashMap<>();
        final Map<Node, Slot> slots = new HashMap<>();

        @Nullable
        FieldTree tree;

        Set<Node> conflicts = Set.of();
        long judgedAtChange = -1;

        Known(Schema schema) {
            this.schema = schema;
        }

        FieldTree tree() {
            if (tree == null) {
                tree = new FieldTree(schema);
            }
            return tree;
        }
    }

    private final SchemaJudge judge;
    private final Function<Field, Slot> slotOf;
    private final SchemaCache<Known> known = new SchemaCache<>(Known::new);
    private final AvroOutput scratch = RowLimits.newBuffer();
    private SchemaDraft table = new SchemaDraft(null);

    public StructRescue(SchemaJudge judge, Function<Field, Slot> slotOf) {
        this.judge = judge;
        this.slotOf = slotOf;
    }

    public void follow(SchemaDraft schema) {
        table = schema;
        forget();
    }

    /** Each batch must hear for itself which refusals its rows rely on. */
    public void forget() {
        known.clear();
    }

    /** Adds to {@code rescued} what it leaves out, before it writes the row. */
    public void write(Struct struct, Row row, RescuedFields rescued) {
        Known schema = known.get(struct.schema());
        Set<Node> conflicts = conflicts(schema, row);
        try {
            write(struct, schema, conflicts, row, rescued);
        } catch (BadValueException e) {
            Set<Node> dropped = new HashSet<>(conflicts);
            dropBadValues(struct, schema.tree().root, schema, dropped);
            if (dropped.size() == conflicts.size()) {
                throw e;
            }
            write(struct, schema, dropped, row, rescued);
        }
    }

    private static void write(Struct struct, Known schema, Set<Node> dropped, Row row, RescuedFields rescued) {
        if (dropped.isEmpty()) {
            row.write(struct);
            return;
        }
        dropped.forEach(field -> rescued.add(field.path));
        Schema kept = schema.narrowed.computeIfAbsent(dropped, schema.tree()::without);
        row.write(FieldTree.project(struct, schema.schema, kept));
    }

    private Set<Node> conflicts(Known schema, Row row) {
        if (schema.judgedAtChange != table.changes()) {
            Set<Node> found = isAdmitted(schema.schema, row)
                    ? Set.of()
                    : Conflicts.find(schema.tree(), table.view(), judge, row::trialSchema);
            if (found == null) {
                // The fault lies with a column that the sink adds, so the record is refused as it is.
                return Set.of();
            }
            schema.conflicts = found;
            schema.judgedAtChange = table.changes();
        }
        return schema.conflicts;
    }

    private boolean isAdmitted(Schema schema, Row row) {
        try {
            return judge.admits(row.schema(schema));
        } catch (BadValueException pastALimit) {
            return false;
        }
    }

    private void dropBadValues(Struct struct, Node node, Known schema, Set<Node> dropped) {
        for (Node child : node.children) {
            Object value = dropped.contains(child) ? null : Structs.get(struct, child.field);
            if (value instanceof Struct inner && !child.children.isEmpty()) {
                dropBadValues(inner, child, schema, dropped);
            } else if (value == null ? !child.field.schema().isOptional() : !canWrite(value, child, schema)) {
                dropped.add(child);
            }
        }
    }

    private boolean canWrite(Object value, Node field, Known schema) {
        try {
            schema.slots
                    .computeIfAbsent(field, node -> slotOf.apply(node.field))
                    .write(value, scratch);
            return true;
        } catch (RuntimeException unlikeItsType) {
            // Writers cast and parse without looking first, so they throw many kinds.
            return false;
        } finally {
            scratch.trim(RowLimits.KEPT_BYTES);
        }
    }
}
