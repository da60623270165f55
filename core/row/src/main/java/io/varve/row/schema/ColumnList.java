package io.varve.row.schema;

import io.varve.row.schema.DraftType.Column;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The columns of one record of a table, indexed so that merging a narrow row into a wide record is quick. */
final class ColumnList {
    final List<Column> all = new ArrayList<>();
    final FieldMatcher matcher = new FieldMatcher();
    final Map<String, Column> byName = new HashMap<>();
    final Set<String> avroNames = new HashSet<>();
    final Set<String> foldedNames = new HashSet<>();

    /** Includes every column that a row must not leave out yet. */
    final List<Column> required = new ArrayList<>();

    void add(Column column) {
        all.add(column);
        byName.put(column.names.name(), column);
        matcher.add(column.names);
        required.add(column);
    }
}
