package io.varve.upsert.files;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.common.UserException;
import io.varve.row.Columns;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.avro.Schema;

/**
 * The columns of an upsert table. All of them may be NULL, so that any few of them can be read as a whole row.
 *
 * @param key the key's columns; empty if the table has none, and equal rows are counted
 * @param identity the columns that tell rows apart: the key's, or else all of the source's
 */
public record TableColumns(Schema schema, List<String> key, Schema identity) {
    /** @throws UserException if the schema lacks a column of the key */
    public static TableColumns of(Schema schema, List<String> key) {
        List<Schema.Field> identity = key.isEmpty()
                ? schema.getFields().stream()
                        .filter(field -> isSourceColumn(Columns.name(field)))
                        .toList()
                : key.stream().map(name -> keyField(schema, name)).toList();
        return new TableColumns(
                schema,
                key.isEmpty() ? key : identity.stream().map(Columns::name).toList(),
                with(schema, identity));
    }

    private static Schema.Field keyField(Schema schema, String name) {
        return find(schema, name)
                .orElseThrow(() -> new UserException("The records have no column '" + name
                        + "' for the key. Set upsert.key to some of: "
                        + schema.getFields().stream()
                                .map(Columns::name)
                                .filter(TableColumns::isSourceColumn)
                                .collect(Collectors.joining(", "))
                        + "."));
    }

    /** The field with this name, in any letter case. */
    public static Optional<Schema.Field> find(Schema record, String name) {
        return record.getFields().stream()
                .filter(field -> Columns.name(field).equalsIgnoreCase(name))
                .findFirst();
    }

    /** A record like another, with copies of these fields. */
    public static Schema with(Schema record, List<Schema.Field> fields) {
        return Schema.createRecord(
                record.getName(),
                null,
                record.getNamespace(),
                false,
                fields.stream()
                        .map(field -> new Schema.Field(field, field.schema()))
                        .toList());
    }

    public static Set<String> names(Schema record) {
        return record.getFields().stream().map(Columns::name).collect(Collectors.toSet());
    }

    public static boolean isSourceColumn(String name) {
        return !name.equals(ChangeColumns.POSITION) && !KafkaColumns.ALL.contains(name);
    }

    /** The position of the column that holds a MongoDB document as text; -1 if there is none. */
    public int documentColumn() {
        return ChangeColumns.documentColumn(
                schema.getFields().stream().map(Columns::name).toList());
    }

    public boolean isKeyless() {
        return key.isEmpty();
    }
}
