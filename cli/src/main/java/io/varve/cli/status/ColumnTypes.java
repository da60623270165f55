package io.varve.cli.status;

import static java.util.stream.Collectors.joining;

import io.varve.row.Columns;
import io.varve.table.TableState;
import java.util.List;
import org.apache.avro.Schema;

/** A table's columns, with each type in a few words. */
final class ColumnTypes {
    private ColumnTypes() {}

    record Column(String name, String type, boolean nullable, boolean key) {}

    static List<Column> of(TableState state) {
        Schema schema = state.schema();
        if (schema == null) {
            return List.of();
        }
        return schema.getFields().stream()
                .map(field -> new Column(
                        Columns.name(field),
                        describe(field.schema()),
                        field.schema().isNullable(),
                        state.key().contains(Columns.name(field))))
                .toList();
    }

    private static String describe(Schema type) {
        String logical = Columns.logicalType(type);
        if (Columns.isMap(type)) {
            return type.getElementType().getFields().stream()
                    .map(field -> describe(field.schema()))
                    .collect(joining(", ", "map<", ">"));
        }
        if (logical.equals("decimal")) {
            Object scale = type.getObjectProp("scale");
            return "decimal(" + type.getObjectProp("precision") + "," + (scale == null ? 0 : scale) + ")";
        }
        return switch (type.getType()) {
            case UNION ->
                Columns.branches(type).stream().map(ColumnTypes::describe).collect(joining(" | "));
            case ARRAY -> "array<" + describe(type.getElementType()) + ">";
            case MAP -> "map<string, " + describe(type.getValueType()) + ">";
            case RECORD ->
                type.getFields().stream()
                        .map(field -> Columns.name(field) + ": " + describe(field.schema()))
                        .collect(joining(", ", "struct<", ">"));
            default -> logical.isEmpty() ? type.getType().getName() : logical;
        };
    }
}
