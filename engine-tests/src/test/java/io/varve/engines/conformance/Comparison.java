package io.varve.engines.conformance;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.engines.conformance.ConformanceTable.Column;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;

/** Compares what one engine reads of one landing with what was sent, and describes each column that differs. */
final class Comparison {
    private final Landing landing;
    private final List<Column> columns;
    private BiFunction<Column, Object, Object> view = (column, value) -> value;

    Comparison(Landing landing) {
        this.landing = landing;
        this.columns = new ArrayList<>(landing.table().columns());
    }

    /** Leaves out the columns that match a pattern. docs/reference/engines.md lists each such limit of an engine. */
    Comparison without(String pattern) {
        columns.removeIf(column -> column.name().matches(pattern));
        return this;
    }

    /** For an engine that is documented to show some values as another type. */
    Comparison shownAs(BiFunction<Column, Object, Object> view) {
        this.view = view;
        return this;
    }

    /** @param select gives the rows of these columns, the first of which is the id */
    List<String> differences(Function<List<String>, JsonNode> select) {
        try {
            return compare(columns, select);
        } catch (Exception whole) {
            // One column at a time, to name those that the engine refuses.
            List<String> found = new ArrayList<>();
            for (Column column : columns.subList(1, columns.size())) {
                try {
                    found.addAll(compare(List.of(columns.get(0), column), select));
                } catch (Exception e) {
                    found.add(describe(column, e.toString()));
                    if (found.size() == 3 && columns.indexOf(column) == 3) {
                        break;
                    }
                }
            }
            return found.isEmpty() ? List.of(landing.name() + ": " + whole) : found;
        }
    }

    private List<String> compare(List<Column> chosen, Function<List<String>, JsonNode> select) {
        JsonNode rows = select.apply(
                landing.storedNames(chosen.stream().map(Column::name).toList()));
        Map<JsonNode, JsonNode> byId = new HashMap<>();
        rows.forEach(row -> byId.put(row.get(0), row));
        if (rows.size() != ConformanceTable.ROWS || byId.size() != rows.size()) {
            throw new IllegalStateException(rows.size() + " rows with " + byId.size() + " ids");
        }
        List<String> found = new ArrayList<>();
        for (int i = 0; i < chosen.size(); i++) {
            Column column = chosen.get(i);
            for (int row = 0; row < ConformanceTable.ROWS; row++) {
                JsonNode expected = Cells.of(column.read().get(row), value -> shown(column, value));
                JsonNode actual = byId.get(Cells.of(row)).get(i);
                if (!actual.equals(expected)) {
                    found.add(describe(column, "row " + row + " is " + actual + ", not " + expected));
                    break;
                }
            }
        }
        return found;
    }

    private Object shown(Column column, Object value) {
        return landing.is("json") && value instanceof byte[] bytes
                ? Base64.getEncoder().encodeToString(bytes)
                : view.apply(column, value);
    }

    private String describe(Column column, String fault) {
        return landing.name() + ", " + column.name() + ": " + fault.substring(0, Math.min(300, fault.length()));
    }
}
