package io.varve.connector.commit;

import io.varve.cdc.ChangeColumns;
import io.varve.row.Columns;
import io.varve.table.TableState;
import io.varve.table.Update;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Notes which columns a database has stopped sending. The files cannot show it, since they have the table's schema. */
final class AbsentColumns {
    private AbsentColumns() {}

    /**
     * What a commit of rows changes in the note. It changes nothing unless they are change events.
     *
     * @param rowSchemas in the order in which the batch met them
     */
    static Update update(@Nullable Schema table, Collection<Schema> rowSchemas) {
        Optional<Schema> newest = rowSchemas.stream()
                .filter(row -> row.getField(ChangeColumns.OP) != null
                        && row.getFields().stream().anyMatch(AbsentColumns::isData))
                .reduce((earlier, later) -> later);
        if (table == null || newest.isEmpty()) {
            return Update.NONE;
        }
        Set<String> sent = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        newest.get().getFields().forEach(field -> sent.add(Columns.name(field)));
        String absent = table.getFields().stream()
                .filter(column -> isData(column) && namesOf(column).noneMatch(sent::contains))
                .map(Columns::name)
                .collect(Collectors.joining("\n"));
        return Update.ofProperties(Map.of(TableState.ABSENT_COLUMNS, absent));
    }

    private static boolean isData(Schema.Field field) {
        return !Columns.name(field).startsWith("__");
    }

    /** A field may have been renamed, or have a column for each type that it has had. */
    private static Stream<String> namesOf(Schema.Field column) {
        Stream<?> aliases =
                column.getObjectProp(Columns.ALIASES) instanceof List<?> names ? names.stream() : Stream.empty();
        return Stream.concat(
                Stream.concat(Stream.of(Columns.name(column)), Stream.ofNullable(column.getProp(Columns.SOURCE))),
                aliases.map(String::valueOf));
    }
}
