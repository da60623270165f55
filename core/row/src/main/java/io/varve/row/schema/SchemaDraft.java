package io.varve.row.schema;

import io.varve.row.AvroNames;
import io.varve.row.AvroSchemas;
import io.varve.row.Columns;
import io.varve.row.schema.DraftType.Column;
import io.varve.row.schema.FieldMatcher.MatchRule;
import io.varve.row.schema.FieldMatcher.Names;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A table's schema while row schemas are merged into it. Each merge takes time by the size of the row's schema, not the
 * table's. A record that a row uses in two places becomes two records, since each gets its own ids and may grow on its
 * own.
 */
public final class SchemaDraft {
    /** The columns that a row touches, before and after its merge. {@code before} is null for a table's first row. */
    public interface Check {
        /** Throws if the table cannot take the change. */
        void accept(@Nullable Schema before, Schema after);
    }

    private final Set<String> typeNames = new HashSet<>();
    private final Map<String, Integer> typeNameCounts = new HashMap<>();

    /** The records that enclose the one at hand, and where each went. */
    private final IdentityHashMap<Schema, DraftType> enclosing = new IdentityHashMap<>();

    private Set<SchemaPair> mergedRecords = new HashSet<>();
    private @Nullable DraftType root;
    private @Nullable Schema built;
    private boolean keepIds = true;
    private int columns;
    private int columnsWithId;
    private int lastId;
    private long bytes = -1;
    private long changes;

    /** Starts from a table's schema, or from none. */
    public SchemaDraft(@Nullable Schema table) {
        built = table;
        root = table == null ? null : copy(table);
        keepIds = false;
    }

    /** The schema as it stands: the object that the draft started from, if nothing has changed. */
    public @Nullable Schema schema() {
        if (built == null && root != null) {
            built = root.build();
        }
        return built;
    }

    /** The row as a whole, if the table has a schema. The view follows later changes. */
    public @Nullable ColumnView view() {
        return root == null ? null : new ColumnView(root);
    }

    /** Nested columns are included. */
    public int columnCount() {
        return columns;
    }

    /** Grows with each change, from zero. */
    public long changes() {
        return changes;
    }

    /** Merges a row schema. After a {@link SchemaConflictException} the draft is half changed, and of no more use. */
    public void merge(Schema row, OnConflict policy) {
        if (row.getType() != Schema.Type.RECORD) {
            throw new IllegalArgumentException("A row schema must be a record, not " + row.getType());
        }
        if (root == null) {
            root = copy(row);
            changed();
        } else {
            mergedRecords = new HashSet<>();
            merge(root, row, new Place("", false, policy));
        }
    }

    /**
     * Tries a merge on a copy of the columns that the row touches, and changes nothing.
     *
     * @param alsoChecked the paths of further columns that {@code check} must see
     * @return the step that makes the merge, which cannot fail if it is taken before any other
     * @throws SchemaConflictException if the policy refuses a type, or the table would pass a limit
     */
    public Runnable prepare(Schema row, OnConflict policy, List<List<String>> alsoChecked, Check check) {
        Schema before = root == null ? null : Excerpt.of(root, row, alsoChecked);
        SchemaDraft trial = new SchemaDraft(before);
        long bytesBefore = trial.bytes();
        trial.columns = columns;
        trial.merge(row, policy);
        long grown = trial.changes == 0 ? 0 : SchemaSize.bytes(trial.root) - bytesBefore;
        if (grown > 0) {
            SchemaSize.check(bytes() + grown, Objects.requireNonNull(trial.root));
        }
        if (trial.changes > 0) {
            check.accept(before, Objects.requireNonNull(trial.schema()));
        }
        return () -> {
            bytes = bytes() + grown;
            merge(row, policy);
        };
    }

    private long bytes() {
        if (bytes < 0) {
            bytes = SchemaSize.bytes(root);
        }
        return bytes;
    }

    /** Gives an id to each column that has none. From then on files may have its type, so a guess becomes final. */
    public void assignIds() {
        if (root != null && columnsWithId < columns) {
            lastId = number(root, lastId, new HashSet<>());
            columnsWithId = columns;
            changed();
        }
    }

    private void changed() {
        changes++;
        built = null;
    }

    private static int number(DraftType shape, int lastGiven, Set<Column> seen) {
        int last = lastGiven;
        for (Column column : shape.columns.all) {
            if (seen.add(column)) {
                if (!column.properties.containsKey(Columns.ID)) {
                    column.properties.put(Columns.ID, ++last);
                }
                last = number(column.shape, last, seen);
            }
        }
        for (DraftType inner : shape.inner) {
            last = number(inner, last, seen);
        }
        return last;
    }

    /** A column's path, and whether it has an id, which means that files may have its type. */
    private record Place(String path, boolean settled, OnConflict policy) {
        Place enter(Column column) {
            String name = column.names.name();
            return new Place(
                    path.isEmpty() ? name : path + "." + name, column.properties.containsKey(Columns.ID), policy);
        }
    }

    private DraftType copy(Schema type) {
        List<Schema> branches = Columns.branches(type);
        DraftType shape;
        if (branches.size() > 1) {
            shape = new DraftType(type);
            for (Schema branch : branches) {
                shape.inner.add(copyOne(branch));
            }
        } else {
            shape = copyOne(branches.isEmpty() ? Schema.create(Schema.Type.NULL) : branches.get(0));
        }
        shape.nullAt = branches.isEmpty() ? 0 : AvroSchemas.nullIndex(type);
        return shape;
    }

    private DraftType copyOne(Schema type) {
        DraftType shape = new DraftType(type);
        shape.stored = keepIds;
        DraftType outer = enclosing.get(type);
        if (outer != null) {
            shape.become(outer);
            return shape;
        }
        if (DraftType.isNamed(type)) {
            shape.firstName = DraftType.key(type);
            shape.name = type.getFullName();
            while (!typeNames.add(shape.name)) {
                shape.name = type.getFullName() + "_" + (1 + typeNameCounts.merge(type.getFullName(), 1, Integer::sum));
            }
        }
        if (type.getType() == Schema.Type.RECORD) {
            enclosing.put(type, shape);
            addColumns(shape, type.getFields());
            enclosing.remove(type);
        } else if (type.getType() == Schema.Type.ARRAY || type.getType() == Schema.Type.MAP) {
            shape.inner.add(copy(item(type)));
        }
        return shape;
    }

    private void addColumns(DraftType record, List<Schema.Field> fields) {
        for (Schema.Field field : fields) {
            Names given = Names.of(field);
            // Spark, Hive and Delta cannot tell apart names that differ only in case.
            String name = given.name();
            for (int n = 2; !record.columns.foldedNames.add(FieldMatcher.fold(name)); n++) {
                name = given.name() + "__" + n;
            }
            String avroName =
                    AvroNames.unique(name.equals(given.name()) ? field.name() : name, record.columns.avroNames);
            List<String> aliases = new ArrayList<>(given.aliases());
            aliases.removeAll(field.aliases());
            Column column = new Column(
                    avroName, new Names(name, given.source(), aliases), field.getObjectProps(), copy(field.schema()));
            if (!keepIds) {
                column.properties.remove(Columns.ID);
            }
            record.columns.add(column);
            Object id = column.properties.get(Columns.ID);
            if (id != null) {
                columnsWithId++;
                lastId = Math.max(lastId, Integer.parseInt(id.toString()));
            }
            if (++columns > SchemaMerge.MAX_COLUMNS) {
                throw new SchemaConflictException("Column '" + name + "' would take the table past "
                        + SchemaMerge.MAX_COLUMNS + " columns. If field names are data, send them in a map.");
            }
        }
    }

    /** Whether {@link #merge} would work, leaving aside the fields of records, whose conflicts are their own. */
    private static boolean mergeable(DraftType shape, Schema type, boolean settled) {
        List<Schema> branches = Columns.branches(type);
        if (branches.isEmpty() || shape.type() == Schema.Type.NULL) {
            return true;
        }
        if (shape.type() == Schema.Type.UNION) {
            return branches.stream().allMatch(branch -> {
                DraftType member = member(shape, branch, branches);
                return member == null || mergeable(member, branch, true);
            });
        }
        Schema only = branches.get(0);
        return branches.size() == 1
                && switch (shape.type()) {
                    case RECORD -> only.getType() == Schema.Type.RECORD;
                    case ARRAY, MAP ->
                        only.getType() == shape.type()
                                && Columns.isMap(only) == Columns.isMap(shape.model)
                                && mergeable(shape.inner.get(0), item(only), settled);
                    default -> Widening.widen(shape.model, only, settled) != null;
                };
    }

    /** The member of a general union that takes a row's branch, if there is one. */
    private static @Nullable DraftType member(DraftType union, Schema branch, List<Schema> siblings) {
        DraftType widened = null;
        for (DraftType member : union.inner) {
            if (member.key().equals(DraftType.key(branch))) {
                return member;
            }
            if (!DraftType.isNamed(branch)
                    && !DraftType.isNamed(member.model)
                    && siblings.stream().noneMatch(sibling -> sibling.getType() == member.type())
                    && Widening.widen(member.model, branch, true) != null) {
                widened = member;
            }
        }
        return widened;
    }

    @SuppressWarnings("ReferenceEquality") // A type that needs no widening comes back as it is.
    private void merge(DraftType shape, Schema type, Place place) {
        List<Schema> branches = Columns.branches(type);
        if (type.isNullable() && shape.nullAt < 0) {
            shape.nullAt = 0;
            changed();
        }
        if (branches.isEmpty()) {
            return;
        }
        if (shape.type() == Schema.Type.NULL) {
            shape.become(copy(type));
            changed();
        } else if (shape.type() == Schema.Type.UNION) {
            for (Schema branch : branches) {
                DraftType member = member(shape, branch, branches);
                if (member == null) {
                    shape.inner.add(copyOne(branch));
                    changed();
                } else {
                    merge(member, branch, new Place(place.path, true, place.policy));
                }
            }
        } else if (shape.type() == Schema.Type.RECORD) {
            mergeRecord(shape, branches.get(0), place);
        } else if (shape.type() == Schema.Type.ARRAY || shape.type() == Schema.Type.MAP) {
            merge(shape.inner.get(0), item(branches.get(0)), place);
        } else {
            Schema wider = Widening.widen(shape.model, branches.get(0), place.settled);
            if (wider != null && wider != shape.model) {
                shape.model = wider;
                shape.stored = false;
                changed();
            }
        }
    }

    private void mergeRecord(DraftType record, Schema row, Place place) {
        if (!mergedRecords.add(new SchemaPair(row, record.columns))) {
            return;
        }
        enclosing.put(row, record);
        List<Column> columns = record.columns.all;
        List<Schema.Field> fields = row.getFields();
        List<Names> names = fields.stream().map(Names::of).toList();
        FieldMatcher matcher = record.columns.matcher;
        int[] targets = matcher.match(
                names,
                (f, c) -> mergeable(columns.get(c).shape, fields.get(f).schema(), place.enter(columns.get(c)).settled));
        Set<Column> used = new HashSet<>();
        for (int target : targets) {
            if (target >= 0) {
                used.add(columns.get(target));
            }
        }
        List<Schema.Field> added = new ArrayList<>();
        for (int f = 0; f < targets.length; f++) {
            if (targets[f] < 0) {
                for (int c : matcher.related(names.get(f))) {
                    passOver(columns.get(c), !used.contains(columns.get(c)), fields.get(f), place);
                }
                added.add(fields.get(f));
            }
        }
        addNullable(record, added);
        for (int f = 0; f < targets.length; f++) {
            if (targets[f] >= 0) {
                Column column = columns.get(targets[f]);
                rememberName(record.columns, targets[f], names.get(f));
                merge(column.shape, fields.get(f).schema(), place.enter(column));
            }
        }
        record.columns.required.stream()
                .filter(column -> !used.contains(column))
                .forEach(this::allowAbsence);
        record.columns.required.removeIf(column -> column.shape.nullAt == 0);
        enclosing.remove(row);
    }

    /** A field gets a column of its own although this one has a name in common with it. */
    private void passOver(Column column, boolean free, Schema.Field field, Place place) {
        Place here = place.enter(column);
        if (free && place.policy != OnConflict.NEW_COLUMN && !mergeable(column.shape, field.schema(), here.settled)) {
            String remedy = place.policy == OnConflict.RESCUE
                    ? "A change's key and the columns that Varve adds are never rescued, so give such a field the"
                            + " table's type, or write to a new table."
                    : "Set on.schema.conflict=new-column to write such values to a column of their own or, in append"
                            + " mode, on.schema.conflict=rescue to keep them in __rescued; or give the field the"
                            + " table's type in column.types.";
            throw new SchemaConflictException("Column '" + here.path + "' is " + Widening.describe(column.shape.build())
                    + " in the table, but " + Widening.describe(field.schema()) + " in the record. " + remedy);
        }
        // Earlier row schemas that filled this column may fill the new one from now on.
        allowAbsence(column);
    }

    private void addNullable(DraftType record, List<Schema.Field> fields) {
        List<Column> all = record.columns.all;
        int before = all.size();
        addColumns(record, fields);
        for (Column column : all.subList(before, all.size())) {
            column.shape.nullAt = 0;
            changed();
        }
    }

    /** Later versions of the row's schema may drop the alias, and still belong in this column. */
    private void rememberName(ColumnList record, int index, Names field) {
        Column column = record.all.get(index);
        Names old = column.names;
        if (!field.source().equals(old.source())
                && !old.aliases().contains(field.source())
                && MatchRule.RENAMED.holds(field, old)) {
            List<String> aliases = new ArrayList<>(old.aliases());
            aliases.add(field.source());
            column.names = new Names(old.name(), old.source(), aliases);
            record.matcher.rename(index, column.names);
            changed();
        }
    }

    /** Null goes first, since only then can it be the field's default. */
    private void allowAbsence(Column column) {
        if (column.shape.nullAt != 0) {
            column.shape.nullAt = 0;
            changed();
        }
    }

    static Schema item(Schema arrayOrMap) {
        return arrayOrMap.getType() == Schema.Type.ARRAY ? arrayOrMap.getElementType() : arrayOrMap.getValueType();
    }
}
