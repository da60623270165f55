package io.varve.row.schema;

import io.varve.row.Columns;
import io.varve.row.schema.FieldMatcher.Names;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Works out a {@link Mapping}. A null result means that the table's type does not hold the row's. */
final class Mapper {
    /** What is worked out once for each record of the table, however many row schemas are mapped to it. */
    private record Target(FieldMatcher matcher, List<Schema.Field> required) {
        static Target of(Schema record) {
            FieldMatcher matcher = new FieldMatcher();
            record.getFields().forEach(column -> matcher.add(Names.of(column)));
            return new Target(
                    matcher,
                    record.getFields().stream()
                            .filter(column -> !column.schema().isNullable())
                            .toList());
        }
    }

    private final Schema table;
    private final IdentityHashMap<Schema, Target> targets = new IdentityHashMap<>();
    private Map<SchemaPair, Mapping.Fields> records = new HashMap<>();
    private String misfit = "";

    Mapper(Schema table) {
        this.table = table;
    }

    Mapping.Fields map(Schema row) {
        records = new HashMap<>();
        Mapping.Fields mapping = record(row, table);
        if (mapping == null) {
            throw new SchemaConflictException("The rows do not fit the table's schema: " + misfit
                    + ". Their schema must be merged into the table's first.");
        }
        return mapping;
    }

    private @Nullable Mapping any(Schema from, Schema to) {
        if (from.isUnion()) {
            List<Mapping> branches = new ArrayList<>();
            for (Schema branch : from.getTypes()) {
                Mapping mapping = any(branch, to);
                if (mapping == null) {
                    return null;
                }
                branches.add(mapping);
            }
            return new Mapping.FromUnion(branches);
        }
        if (to.isUnion()) {
            return branch(from, to);
        }
        if (from.getType() == Schema.Type.RECORD && to.getType() == Schema.Type.RECORD) {
            return record(from, to);
        }
        if (from.getType() == to.getType() && (to.getType() == Schema.Type.ARRAY || to.getType() == Schema.Type.MAP)) {
            Mapping item = any(SchemaDraft.item(from), SchemaDraft.item(to));
            return item == null || Columns.isMap(from) != Columns.isMap(to)
                    ? null
                    : new Mapping.Items(to.getType() == Schema.Type.MAP, item);
        }
        return Widening.holds(to, from) ? new Mapping.Value(from, to) : null;
    }

    /** The branch of the same kind or name, or else any that holds the value. */
    private @Nullable Mapping branch(Schema from, Schema union) {
        List<Schema> types = union.getTypes();
        for (boolean exact : List.of(true, false)) {
            for (int i = 0; i < types.size(); i++) {
                Mapping value = DraftType.key(types.get(i)).equals(DraftType.key(from)) == exact
                        ? any(from, types.get(i))
                        : null;
                if (value != null) {
                    return new Mapping.ToBranch(union, i, value);
                }
            }
        }
        return null;
    }

    private Mapping.@Nullable Fields record(Schema from, Schema to) {
        SchemaPair pair = new SchemaPair(from, to);
        if (records.containsKey(pair)) {
            return records.get(pair);
        }
        Mapping.Fields mapping = new Mapping.Fields(to);
        records.put(pair, mapping);
        if (!fill(mapping, from.getFields(), to)) {
            records.put(pair, null);
            return null;
        }
        return mapping;
    }

    private boolean fill(Mapping.Fields mapping, List<Schema.Field> fields, Schema record) {
        Target target = this.targets.computeIfAbsent(record, Target::of);
        List<Schema.Field> columns = record.getFields();
        Mapping[] values = new Mapping[fields.size()];
        int[] targets = target.matcher.match(fields.stream().map(Names::of).toList(), (f, c) -> {
            values[f] = any(fields.get(f).schema(), columns.get(c).schema());
            return values[f] != null;
        });
        Set<Integer> filled = new HashSet<>();
        for (int f = 0; f < targets.length; f++) {
            Schema type = fields.get(f).schema();
            if (targets[f] < 0) {
                misfit = "no column holds '" + Columns.name(fields.get(f)) + "' (" + Widening.describe(type) + ")";
                return false;
            }
            filled.add(targets[f]);
            mapping.fields().add(new Mapping.Fields.Field(type, targets[f], Objects.requireNonNull(values[f])));
        }
        for (Schema.Field column : target.required) {
            if (!filled.contains(column.pos())) {
                misfit = "they lack the required column '" + Columns.name(column) + "'";
                return false;
            }
        }
        return true;
    }
}
