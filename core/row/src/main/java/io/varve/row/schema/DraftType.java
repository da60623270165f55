package io.varve.row.schema;

import io.varve.row.Columns;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.avro.LogicalType;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;

/** A type that can be changed, which Avro's cannot. Whether it takes NULL is apart from what else it takes. */
final class DraftType {
    private static final Set<String> IGNORED = Set.of("connect.doc", "connect.default", Columns.NAME);
    private static final ColumnList NO_COLUMNS = new ColumnList();

    /** Gives the kind of type and its properties; the types inside it are not used. */
    Schema model;

    /** For a named type: its full name in the table, and the one that it came with. */
    String name = "";

    String firstName = "";

    /** Where null stands among the branches; -1 if the type does not take it. */
    int nullAt = -1;

    /** An array's item, a map's value, or a general union's members. */
    List<DraftType> inner = new ArrayList<>();

    /** A record's fields. A record within itself shares the list. */
    ColumnList columns;

    /** Whether the schema that the draft started from has this very type here. */
    boolean stored;

    static final class Column {
        final String avroName;
        final Map<String, Object> properties;
        final DraftType shape;
        FieldMatcher.Names names;

        Column(String avroName, FieldMatcher.Names names, Map<String, Object> properties, DraftType shape) {
            this.avroName = avroName;
            this.names = names;
            this.properties = new LinkedHashMap<>(properties);
            this.shape = shape;
        }
    }

    DraftType(Schema model) {
        this.model = model;
        this.columns = model.getType() == Schema.Type.RECORD ? new ColumnList() : NO_COLUMNS;
    }

    Schema.Type type() {
        return model.getType();
    }

    /** What tells the members of a union apart. */
    String key() {
        return isNamed(model) ? firstName : type().getName();
    }

    static String key(Schema type) {
        String first = isNamed(type) ? type.getProp(Columns.NAME) : null;
        return first == null ? type.getFullName() : first;
    }

    static boolean isNamed(Schema type) {
        return type.getType() == Schema.Type.RECORD
                || type.getType() == Schema.Type.ENUM
                || type.getType() == Schema.Type.FIXED;
    }

    void become(DraftType other) {
        model = other.model;
        name = other.name;
        firstName = other.firstName;
        inner = other.inner;
        columns = other.columns;
        stored = other.stored;
    }

    Schema build() {
        return build(record -> record.all);
    }

    /** The Avro type, with only the chosen columns of each record. */
    Schema build(Function<ColumnList, List<Column>> choice) {
        return build(new Built(new IdentityHashMap<>(), choice));
    }

    private record Built(IdentityHashMap<ColumnList, Schema> schemas, Function<ColumnList, List<Column>> choice) {}

    private Schema build(Built records) {
        if (type() != Schema.Type.UNION && (nullAt < 0 || type() == Schema.Type.NULL)) {
            return buildOne(records);
        }
        List<Schema> branches = new ArrayList<>();
        for (DraftType member : type() == Schema.Type.UNION ? inner : List.of(this)) {
            branches.add(member.buildOne(records));
        }
        if (nullAt >= 0) {
            branches.add(Math.min(nullAt, branches.size()), Schema.create(Schema.Type.NULL));
        }
        return Schema.createUnion(branches);
    }

    private Schema buildOne(Built records) {
        Schema enclosing = records.schemas.get(columns);
        if (enclosing != null) {
            return enclosing;
        }
        Schema built = switch (type()) {
            case RECORD -> Schema.createRecord(name, null, null, false);
            case ENUM -> Schema.createEnum(name, null, null, model.getEnumSymbols());
            case FIXED -> Schema.createFixed(name, null, null, model.getFixedSize());
            case ARRAY -> Schema.createArray(inner.get(0).build(records));
            case MAP -> Schema.createMap(inner.get(0).build(records));
            default -> Schema.create(type());
        };
        copyProperties(built);
        if (type() == Schema.Type.RECORD) {
            records.schemas.put(columns, built);
            built.setFields(records.choice.apply(columns).stream()
                    .map(column -> field(column, records))
                    .toList());
        }
        return built;
    }

    private void copyProperties(Schema built) {
        model.getObjectProps().forEach((key, value) -> {
            if (!IGNORED.contains(key) && !(type() == Schema.Type.RECORD && key.equals(Columns.INFERRED))) {
                built.addProp(key, value);
            }
        });
        if (isNamed(model) && !firstName.equals(name)) {
            built.addProp(Columns.NAME, firstName);
        }
        LogicalType logical = LogicalTypes.fromSchemaIgnoreInvalid(built);
        if (logical != null) {
            logical.addToSchema(built);
        }
    }

    private static Schema.Field field(Column column, Built records) {
        // The default lets Avro's own readers apply this schema to older files.
        Object fallback = column.shape.nullAt == 0 ? Schema.Field.NULL_DEFAULT_VALUE : null;
        Schema.Field field = new Schema.Field(column.avroName, column.shape.build(records), null, fallback);
        Map<String, Object> properties = new LinkedHashMap<>(column.properties);
        properties.keySet().removeAll(Set.of(Columns.NAME, Columns.SOURCE, Columns.ALIASES));
        FieldMatcher.Names names = column.names;
        if (!names.name().equals(column.avroName)) {
            properties.put(Columns.NAME, names.name());
        }
        if (!names.source().equals(names.name())) {
            properties.put(Columns.SOURCE, names.source());
        }
        if (!names.aliases().isEmpty()) {
            properties.put(Columns.ALIASES, names.aliases());
        }
        properties.forEach(field::addProp);
        return field;
    }
}
