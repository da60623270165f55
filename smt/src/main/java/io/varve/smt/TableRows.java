package io.varve.smt;

import io.varve.cdc.ChangeColumns;
import io.varve.converter.struct.AvroFields;
import io.varve.converter.struct.LazyStruct;
import io.varve.converter.struct.StructFields;
import io.varve.smt.envelope.InventedValues;
import io.varve.smt.envelope.OldKeys;
import io.varve.smt.envelope.Placeholders;
import io.varve.smt.row.FlatSchema;
import io.varve.smt.row.OrdinaryChange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/**
 * Makes the flat rows of one version of a table. Every column is optional, since a delete, a truncate or an unchanged
 * large value leaves it NULL, and so all kinds of change share one schema.
 */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
final class TableRows {
    private static final Schema SOURCE_TS = Timestamp.builder().optional().build();
    private static final Schema UNCHANGED =
            SchemaBuilder.array(Schema.STRING_SCHEMA).build();

    /** MongoDB's events hold the whole document as JSON text, and its id in the key. */
    static final Schema DOCUMENT = SchemaBuilder.struct()
            .name("io.varve.Document")
            .field(ChangeColumns.DOCUMENT_ID, Schema.OPTIONAL_STRING_SCHEMA)
            .field(ChangeColumns.DOCUMENT, Schema.OPTIONAL_STRING_SCHEMA)
            .build();

    private final Schema row;
    private final boolean hasPatch;
    private final List<String> key;
    private final FlatSchema flat;
    private final Schema oldKey;

    /** Null unless the table is known to have no key, so that the whole row is what tells one row from another. */
    private final @Nullable FlatSchema oldRow;

    private final int[] largeColumns;
    private final boolean[] containers;
    private final Placeholders placeholders;
    private final UnwrapCounts counts;

    /** The key is the names of its fields; empty if the table is keyless, or they are not known. */
    TableRows(Schema row, List<String> key, boolean keyless, Placeholders placeholders, UnwrapCounts counts) {
        this.row = row;
        this.key = key;
        this.placeholders = placeholders;
        this.counts = counts;
        List<String> names = row.fields().stream().map(Field::name).toList();
        SchemaBuilder builder = FlatSchema.structLike(row);
        for (Field column : row.fields()) {
            builder.field(ChangeColumns.escape(column.name(), names), FlatSchema.optional(column.schema()));
        }
        oldKey = oldKeySchema(row, keyless ? names : key);
        oldRow = keyless ? new FlatSchema(row, oldKey) : null;
        builder.field(ChangeColumns.OP, Schema.STRING_SCHEMA)
                .field(ChangeColumns.DELETED, Schema.BOOLEAN_SCHEMA)
                .field(ChangeColumns.SOURCE_TS, SOURCE_TS)
                .field(ChangeColumns.POSITION, Schema.OPTIONAL_STRING_SCHEMA)
                .field(ChangeColumns.UNCHANGED, UNCHANGED)
                .field(ChangeColumns.OLD_KEY, oldKey);
        hasPatch = row.equals(DOCUMENT);
        if (hasPatch) {
            builder.field(ChangeColumns.PATCH, Schema.OPTIONAL_STRING_SCHEMA);
        }
        flat = new FlatSchema(row, builder.build());
        largeColumns = IntStream.range(0, names.size())
                .filter(i -> Placeholders.canStandIn(row.fields().get(i).schema()))
                .toArray();
        containers = new boolean[names.size()];
        row.fields()
                .forEach(column ->
                        containers[column.index()] = !column.schema().type().isPrimitive());
    }

    /**
     * Formats need a field in a struct, so while the key is not known it has the first column and is always NULL. Any
     * other type would not merge with that of the rows which do tell the key: a truncate never does.
     */
    private static Schema oldKeySchema(Schema row, List<String> key) {
        Set<String> wanted = Set.copyOf(key);
        List<Field> fields = row.fields().stream()
                .filter(column -> wanted.contains(column.name()))
                .toList();
        SchemaBuilder struct = SchemaBuilder.struct().name("io.varve.OldKey").optional();
        for (Field field : fields.isEmpty() ? row.fields().stream().limit(1).toList() : fields) {
            struct.field(field.name(), FlatSchema.optional(field.schema()));
        }
        return struct.build();
    }

    boolean hasPatch() {
        return hasPatch;
    }

    boolean isKeyless() {
        return oldRow != null;
    }

    List<String> key() {
        return key;
    }

    /** @param mayBeInvented whether columns outside the key may hold what Debezium made up */
    Struct flatten(Struct columns, ChangeMetadata change, boolean mayBeInvented, String topic) {
        List<Integer> unchanged = unchanged(columns);
        List<Integer> invented = mayBeInvented && !key.isEmpty() ? invented(columns) : List.of();
        if (unchanged.isEmpty() && invented.isEmpty()) {
            OrdinaryChange ordinary = hasPatch ? null : change.ifOrdinary();
            return ordinary == null ? flat.row(columns, added(change, List.of(), topic)) : flat.row(columns, ordinary);
        }
        Struct sparse = withAdded(change, unchanged, topic);
        boolean[] blank = new boolean[flat.columnCount()];
        unchanged.forEach(i -> blank[i] = true);
        invented.forEach(i -> blank[i] = true);
        for (int i = 0; i < blank.length; i++) {
            if (!blank[i]) {
                sparse.put(flat.schema().fields().get(i), flat.column(columns, i));
            }
        }
        return sparse;
    }

    /** For an event with no row. What is known of it is its key; for a truncate, nothing. */
    Struct keyOnly(Map<?, ?> keyFields, ChangeMetadata change, String topic) {
        List<Integer> unknown = new ArrayList<>();
        for (Field column : row.fields()) {
            if (change.leavesRow() && !keyFields.containsKey(column.name())) {
                unknown.add(column.index());
            }
        }
        Struct sparse = withAdded(change, unknown, topic);
        Struct typed = OldKeys.typed(oldKey, keyFields);
        for (Field field : oldKey.fields()) {
            sparse.put(flat.schema().fields().get(row.field(field.name()).index()), typed.get(field));
        }
        return sparse;
    }

    private Struct withAdded(ChangeMetadata change, List<Integer> unchanged, String topic) {
        List<Field> fields = flat.schema().fields();
        if (!unchanged.isEmpty()) {
            counts.addUnchanged();
        }
        Struct sparse = new Struct(flat.schema());
        @Nullable
        Object[] added =
                added(change, unchanged.stream().map(i -> fields.get(i).name()).toList(), topic);
        for (int i = 0; i < added.length; i++) {
            sparse.put(fields.get(flat.columnCount() + i), added[i]);
        }
        return sparse;
    }

    private @Nullable Object[] added(ChangeMetadata change, List<String> unchanged, String topic) {
        Struct typedOldKey = null;
        if (oldRow != null && change.oldRow() instanceof Struct before) {
            typedOldKey = oldRow.row(before, new Object[0]);
        } else if (change.oldKey() != null) {
            try {
                typedOldKey = OldKeys.typed(oldKey, change.oldKey());
            } catch (RuntimeException e) {
                counts.addUnreadableOldKey(topic, e);
            }
        }
        Long millis = change.sourceMillis();
        Date time = millis == null ? null : new Date(millis);
        @Nullable
        Object[] added = {change.op().code(), change.isDelete(), time, change.position(), unchanged, typedOldKey};
        if (hasPatch) {
            added = Arrays.copyOf(added, added.length + 1);
            added[added.length - 1] = change.patch();
        }
        return added;
    }

    private List<Integer> unchanged(Struct columns) {
        List<Integer> found = List.of();
        AvroFields avro = columns instanceof LazyStruct lazy ? lazy.avroFields() : null;
        for (int i : largeColumns) {
            if ((avro == null || placeholders.mayMatch(avro, i, containers[i]))
                    && placeholders.matches(flat.column(columns, i))) {
                found = found.isEmpty() ? new ArrayList<>() : found;
                found.add(i);
            }
        }
        return found;
    }

    /** The columns that look invented, if all outside the key do or one surely is. */
    private List<Integer> invented(Struct columns) {
        List<Integer> found = new ArrayList<>();
        boolean all = true;
        boolean proven = false;
        for (Field column : row.fields()) {
            if (key.contains(column.name())) {
                continue;
            }
            Object value = columns.get(StructFields.withoutDefault(column));
            proven |= InventedValues.mustBe(column.schema(), value);
            if (!InventedValues.couldBe(column.schema(), value)) {
                all = false;
            } else if (value != null) {
                found.add(column.index());
            }
        }
        return all || proven ? found : List.of();
    }
}
