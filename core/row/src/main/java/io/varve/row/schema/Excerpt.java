package io.varve.row.schema;

import io.varve.row.Columns;
import io.varve.row.schema.DraftType.Column;
import io.varve.row.schema.FieldMatcher.Names;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.apache.avro.Schema;

/** The part of a table's schema that decides whether a row merges: the columns that share a name with its fields. */
final class Excerpt {
    /** A list stands for a map only while its items have both of their fields. */
    private static final int KEPT_WHOLE = 2;

    private final IdentityHashMap<ColumnList, Set<Integer>> chosen = new IdentityHashMap<>();
    private final Set<SchemaPair> visited = new HashSet<>();

    private Excerpt() {}

    static Schema of(DraftType table, Schema row, List<List<String>> furtherPaths) {
        Excerpt excerpt = new Excerpt();
        excerpt.choose(table, row);
        furtherPaths.forEach(path -> excerpt.choose(table, path));
        return table.build(excerpt::columnsOf);
    }

    private List<Column> columnsOf(ColumnList record) {
        return record.all.size() <= KEPT_WHOLE
                ? record.all
                : chosen.getOrDefault(record, Set.of()).stream()
                        .map(record.all::get)
                        .toList();
    }

    private void choose(DraftType shape, Schema type) {
        for (Schema branch : Columns.branches(type)) {
            if (shape.type() == Schema.Type.UNION) {
                shape.inner.forEach(member -> choose(member, branch));
            } else if (branch.getType() == Schema.Type.ARRAY || branch.getType() == Schema.Type.MAP) {
                shape.inner.forEach(item -> choose(item, SchemaDraft.item(branch)));
            } else if (branch.getType() == Schema.Type.RECORD && visited.add(new SchemaPair(branch, shape.columns))) {
                for (Schema.Field field : branch.getFields()) {
                    choose(shape.columns, Names.of(field)).forEach(column -> choose(column.shape, field.schema()));
                }
            }
        }
    }

    private void choose(DraftType shape, List<String> path) {
        if (!path.isEmpty()) {
            choose(shape.columns, Names.of(path.get(0)))
                    .forEach(column -> choose(column.shape, path.subList(1, path.size())));
        }
    }

    private List<Column> choose(ColumnList record, Names field) {
        List<Integer> related = record.matcher.related(field);
        chosen.computeIfAbsent(record, unused -> new TreeSet<>()).addAll(related);
        return related.stream().map(record.all::get).toList();
    }
}
