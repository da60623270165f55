package io.varve.formats.row;

import io.varve.formats.AvroNames;
import io.varve.formats.Columns;
import io.varve.formats.OnConflict;
import io.varve.formats.SchemaConflictException;
import io.varve.formats.SchemaMerge;
import io.varve.formats.row.FieldMatcher.Likeness;
import io.varve.formats.row.FieldMatcher.Names;
import io.varve.formats.row.Shape.Column;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A table's schema while one change is made to it. A record that a row uses in two places becomes two records, since
 * each gets its own ids and may grow on its own.
 */
public final class SchemaDraft {
    private final Schema original;
    private final Shape root;
    private final Set<String> typeNames = new HashSet<>();
    private final List<Column> allColumns = new ArrayList<>();

    /** The records that enclose the one at hand, and where each went. */
    private final IdentityHashMap<Schema, Shape> enclosing = new IdentityHashMap<>();

    private final Set<SchemaPair> mergedRecords = new HashSet<>();
    private boolean keepIds;
    private boolean changed;

    public SchemaDraft(Schema table) {
        this(table, true);
    }

    private SchemaDraft(Schema schema, boolean isTable) {
        original = schema;
        keepIds = isTable;
        root = copy(schema);
        keepIds = false;
    }

    /** The schema of a table that has seen only this row schema. */
    public static Schema first(Schema row) {
        return new SchemaDraft(row, false).root.build();
    }

    public Schema merge(Schema row, OnConflict policy) {
        merge(root, row, new Place("", false, policy));
        return changed ? root.build() : original;
    }

    public Schema withIds() {
        int last = 0;
        for (Column column : allColumns) {
            last = Math.max(
                    last,
                    Integer.parseInt(
                            column.properties.getOrDefault(Columns.ID, 0).toString()));
        }
        return number(root, last, new HashSet<>()) == last ? original : root.build();
    }

    private static int number(Shape shape, int lastGiven, Set<Column> seen) {
        int last = lastGiven;
        for (Column column : shape.columns) {
            if (seen.add(column)) {
                if (!column.properties.containsKey(Columns.ID)) {
                    column.properties.put(Columns.ID, ++last);
                }
                last = number(column.shape, last, seen);
            }
        }
        for (Shape inner : shape.inner) {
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

    private Shape copy(Schema type) {
        List<Schema> branches = Columns.branches(type);
        Shape shape;
        if (branches.size() > 1) {
            shape = new Shape(type);
            for (Schema branch : branches) {
                shape.inner.add(copyOne(branch));
            }
        } else {
            shape = copyOne(branches.isEmpty() ? Schema.create(Schema.Type.NULL) : branches.get(0));
        }
        Integer nullAt = type.isUnion() ? type.getIndexNamed("null") : null;
        shape.nullAt = branches.isEmpty() ? 0 : nullAt == null ? -1 : nullAt;
        return shape;
    }

    private Shape copyOne(Schema type) {
        Shape shape = new Shape(type);
        Shape outer = enclosing.get(type);
        if (outer != null) {
            shape.become(outer);
            return shape;
        }
        if (Shape.isNamed(type)) {
            shape.firstName = Shape.key(type);
            shape.name = type.getFullName();
            for (int n = 2; !typeNames.add(shape.name); n++) {
                shape.name = type.getFullName() + "_" + n;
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

    private void addColumns(Shape record, List<Schema.Field> fields) {
        Set<String> avroNames = new HashSet<>();
        Set<String> realNames = new HashSet<>();
        for (Column column : record.columns) {
            avroNames.add(column.avroName);
            realNames.add(FieldMatcher.fold(column.names.name()));
        }
        for (Schema.Field field : fields) {
            Names given = Names.of(field);
            // Spark, Hive and Delta cannot tell apart names that differ only in case.
            String name = given.name();
            for (int n = 2; !realNames.add(FieldMatcher.fold(name)); n++) {
                name = given.name() + "__" + n;
            }
            String avroName = AvroNames.unique(name.equals(given.name()) ? field.name() : name, avroNames);
            List<String> aliases = new ArrayList<>(given.aliases());
            aliases.removeAll(field.aliases());
            Column column = new Column(
                    avroName, new Names(name, given.source(), aliases), field.getObjectProps(), copy(field.schema()));
            if (!keepIds) {
                column.properties.remove(Columns.ID);
            }
            record.columns.add(column);
            allColumns.add(column);
            if (allColumns.size() > SchemaMerge.MAX_COLUMNS) {
                throw new SchemaConflictException("Column '" + name + "' would take the table past "
                        + SchemaMerge.MAX_COLUMNS + " columns. If field names are data, send them in a map.");
            }
        }
    }

    /** Whether {@link #merge} would work, leaving aside the fields of records, whose conflicts are their own. */
    private static boolean mergeable(Shape shape, Schema type, boolean settled) {
        List<Schema> branches = Columns.branches(type);
        if (branches.isEmpty() || shape.type() == Schema.Type.NULL) {
            return true;
        }
        if (shape.type() == Schema.Type.UNION) {
            return branches.stream().allMatch(branch -> {
                Shape member = member(shape, branch, branches);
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
    private static @Nullable Shape member(Shape union, Schema branch, List<Schema> siblings) {
        Shape widened = null;
        for (Shape member : union.inner) {
            if (member.key().equals(Shape.key(branch))) {
                return member;
            }
            if (!Shape.isNamed(branch)
                    && !Shape.isNamed(member.model)
                    && siblings.stream().noneMatch(sibling -> sibling.getType() == member.type())
                    && Widening.widen(member.model, branch, true) != null) {
                widened = member;
            }
        }
        return widened;
    }

    @SuppressWarnings("ReferenceEquality") // A type that needs no widening comes back as it is.
    private void merge(Shape shape, Schema type, Place place) {
        List<Schema> branches = Columns.branches(type);
        if (type.isNullable() && shape.nullAt < 0) {
            shape.nullAt = 0;
            changed = true;
        }
        if (branches.isEmpty()) {
            return;
        }
        if (shape.type() == Schema.Type.NULL) {
            shape.become(copy(type));
            changed = true;
        } else if (shape.type() == Schema.Type.UNION) {
            for (Schema branch : branches) {
                Shape member = member(shape, branch, branches);
                if (member == null) {
                    shape.inner.add(copyOne(branch));
                    changed = true;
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
                changed = true;
            }
        }
    }

    private void mergeRecord(Shape record, Schema row, Place place) {
        if (!mergedRecords.add(new SchemaPair(row, record.columns))) {
            return;
        }
        enclosing.put(row, record);
        List<Column> columns = List.copyOf(record.columns);
        List<Schema.Field> fields = row.getFields();
        List<Names> names = fields.stream().map(Names::of).toList();
        FieldMatcher matcher =
                new FieldMatcher(columns.stream().map(column -> column.names).toList());
        int[] targets = matcher.match(
                names,
                (f, c) -> mergeable(columns.get(c).shape, fields.get(f).schema(), place.enter(columns.get(c)).settled));
        Set<Column> unused = new HashSet<>(columns);
        for (int target : targets) {
            if (target >= 0) {
                unused.remove(columns.get(target));
            }
        }
        List<Schema.Field> added = new ArrayList<>();
        for (int f = 0; f < targets.length; f++) {
            if (targets[f] < 0) {
                for (int c : matcher.related(names.get(f))) {
                    passOver(columns.get(c), unused.contains(columns.get(c)), fields.get(f), place);
                }
                added.add(fields.get(f));
            }
        }
        addNullable(record, added);
        for (int f = 0; f < targets.length; f++) {
            if (targets[f] >= 0) {
                Column column = columns.get(targets[f]);
                rememberName(column, names.get(f));
                merge(column.shape, fields.get(f).schema(), place.enter(column));
            }
        }
        unused.forEach(this::allowAbsence);
        enclosing.remove(row);
    }

    /** A field gets a column of its own although this one has a name in common with it. */
    private void passOver(Column column, boolean free, Schema.Field field, Place place) {
        Place here = place.enter(column);
        if (free && place.policy == OnConflict.REFUSE && !mergeable(column.shape, field.schema(), here.settled)) {
            throw new SchemaConflictException("Column '" + here.path + "' is " + Widening.describe(column.shape.build())
                    + " in the table, but " + Widening.describe(field.schema()) + " in the record. Set"
                    + " on.schema.conflict=new-column to write such values to a column of their own, or cast or"
                    + " rename the field.");
        }
        // Earlier row schemas that filled this column may fill the new one from now on.
        allowAbsence(column);
    }

    private void addNullable(Shape record, List<Schema.Field> fields) {
        int before = record.columns.size();
        addColumns(record, fields);
        for (Column column : record.columns.subList(before, record.columns.size())) {
            column.shape.nullAt = 0;
            changed = true;
        }
    }

    /** Later versions of the row's schema may drop the alias, and still belong in this column. */
    private void rememberName(Column column, Names field) {
        Names old = column.names;
        if (!field.source().equals(old.source())
                && !old.aliases().contains(field.source())
                && Likeness.RENAMED.holds(field, old)) {
            List<String> aliases = new ArrayList<>(old.aliases());
            aliases.add(field.source());
            column.names = new Names(old.name(), old.source(), aliases);
            changed = true;
        }
    }

    /** Null goes first, since only then can it be the field's default. */
    private void allowAbsence(Column column) {
        if (column.shape.nullAt != 0) {
            column.shape.nullAt = 0;
            changed = true;
        }
    }

    static Schema item(Schema arrayOrMap) {
        return arrayOrMap.getType() == Schema.Type.ARRAY ? arrayOrMap.getElementType() : arrayOrMap.getValueType();
    }
}
