package io.varve.cli.status;

import static java.util.stream.Collectors.joining;

import io.varve.row.type.ColumnType;
import io.varve.table.TableState;
import java.util.List;
import org.apache.avro.Schema;

/** A column as {@code status} shows it, with its type in Avro's words. */
record StatusColumn(String name, String type, boolean nullable, boolean key) {

    static List<StatusColumn> of(TableState state) {
        Schema schema = state.schema();
        if (schema == null) {
            return List.of();
        }
        return ColumnType.ofRow(schema).fields().stream()
                .map(field -> new StatusColumn(
                        field.name(),
                        describe(field.type()),
                        field.nullable(),
                        state.key().contains(field.name())))
                .toList();
    }

    private static String describe(ColumnType type) {
        if (type instanceof ColumnType.ListOf list) {
            return "array<" + describe(list.element().type()) + ">";
        } else if (type instanceof ColumnType.MapOf map) {
            return "map<" + describe(map.key().type()) + ", "
                    + describe(map.value().type()) + ">";
        } else if (type instanceof ColumnType.Struct struct) {
            return struct.fields().stream()
                    .map(field -> field.name() + ": " + describe(field.type()))
                    .collect(joining(", ", "struct<", ">"));
        } else if (type instanceof ColumnType.Union union) {
            return union.members().stream().map(StatusColumn::describe).collect(joining(" | "));
        }
        return ((ColumnType.Leaf) type).avroName();
    }
}
