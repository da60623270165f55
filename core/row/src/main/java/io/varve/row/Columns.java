package io.varve.row;

import java.util.List;
import java.util.Optional;
import org.apache.avro.JsonProperties;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** What Varve adds to Avro's schemas. */
public final class Columns {
    /** On a field whose real name Avro forbids, or on a named type that had to take another name: that name. */
    public static final String NAME = "varve.name";

    /** On each field of a table schema: a number that is never changed or used again. */
    public static final String ID = "field-id";

    /** On an array: the field id of its elements. This and the next two are named as in Iceberg's Avro schemas. */
    public static final String ELEMENT_ID = "element-id";

    /** On a map: the field id of its keys. */
    public static final String KEY_ID = "key-id";

    /** On a map: the field id of its values. */
    public static final String VALUE_ID = "value-id";

    /**
     * True on a long that was guessed from schemaless data, and may still become a double. Also on the schema of such a
     * row as a whole, where its objects' keys are limited; a table's schema does not keep that mark.
     */
    public static final String INFERRED = "varve.inferred";

    /** On a table's field such as {@code price__2}: the name that rows have for it. */
    public static final String SOURCE = "varve.source";

    /** On a table's field: a list of the names that it was renamed to. */
    public static final String ALIASES = "varve.aliases";

    /** True on a string or bytes that holds JSON text, which a JSON file takes as it is and does not quote. */
    public static final String JSON = "varve.json";

    /** True on a row's only field: Avro and JSON files then hold its value with no record around it. */
    public static final String BARE = "varve.bare";

    /** On an int: {@code int8} or {@code int16}, as in Confluent's converter. */
    public static final String CONNECT_TYPE = "connect.type";

    /** The logical type of an array of {@code key} and {@code value} records that stands for a map, as in Iceberg. */
    public static final String MAP = "map";

    /** The column that holds, as a JSON object from path to value, what a row's own columns could not. */
    public static final String RESCUED = "__rescued";

    private Columns() {}

    /** The column's real name, by which schemas are merged and which Parquet and JSON files use. */
    public static String name(Schema.Field field) {
        String real = field.getProp(NAME);
        return real == null ? field.name() : real;
    }

    /** The field's id, if it has been given one. */
    public static @Nullable Integer id(Schema.Field field) {
        return id(field, ID);
    }

    /** The id in a property such as {@link #ELEMENT_ID}, if it is set. */
    public static @Nullable Integer id(JsonProperties fieldOrType, String property) {
        Object id = fieldOrType.getObjectProp(property);
        return id == null ? null : Integer.valueOf(id.toString());
    }

    /** Whether a property is set to true, as a boolean or as text. */
    public static boolean marked(JsonProperties fieldOrType, String property) {
        return "true".equals(String.valueOf(fieldOrType.getObjectProp(property)));
    }

    /** Whether rows of this schema are written as their only value. */
    public static boolean isBare(Schema row) {
        return row.getFields().size() == 1 && marked(row.getFields().get(0), BARE);
    }

    /** The schema of rows that are just a value of this type, in a column with this legal Avro name. */
    public static Schema bare(String name, Schema type) {
        Schema.Field field = new Schema.Field(name, type);
        field.addProp(BARE, true);
        return Schema.createRecord("Bare", null, "io.varve", false, List.of(field));
    }

    /** The schema under which each line of a JSON file is one value, which is read and written as it is. */
    public static Schema jsonLines() {
        Schema text = Schema.create(Schema.Type.STRING);
        text.addProp(JSON, true);
        return bare("value", text);
    }

    /** Whether this is an array that stands for a map whose keys need not be strings. */
    public static boolean isMap(Schema type) {
        return type.getType() == Schema.Type.ARRAY
                && logicalType(type).equals(MAP)
                && type.getElementType().getType() == Schema.Type.RECORD
                && type.getElementType().getFields().size() == 2;
    }

    /** The name of a type's logical type, also one that Avro does not know; empty if there is none. */
    public static String logicalType(Schema type) {
        String name = type.getProp("logicalType");
        return name == null ? "" : name;
    }

    /** The types other than null that a value can have: none, one, or the members of a general union. */
    public static List<Schema> branches(Schema type) {
        return (type.isUnion() ? type.getTypes() : List.of(type))
                .stream().filter(branch -> branch.getType() != Schema.Type.NULL).toList();
    }

    /** The one type other than null that a value can have; any other schema as it is. */
    public static Schema withoutNull(Schema type) {
        List<Schema> branches = branches(type);
        return branches.size() == 1 ? branches.get(0) : type;
    }

    /** The field of a record that has this real {@link #name}. */
    public static Optional<Schema.Field> find(Schema record, String name) {
        return record.getFields().stream()
                .filter(field -> name(field).equals(name))
                .findFirst();
    }

    /** The type, which is no union, or else NULL. */
    public static Schema orNull(Schema type) {
        return Schema.createUnion(Schema.create(Schema.Type.NULL), type);
    }
}
