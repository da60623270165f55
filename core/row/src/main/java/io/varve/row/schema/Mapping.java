package io.varve.row.schema;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.apache.avro.Schema;

/** Where each part of a row goes under a table's schema. The writers compile their plans from it. */
public sealed interface Mapping {

    /**
     * Maps row schemas to a table's, on one thread. The function throws a {@link SchemaConflictException} for a row
     * schema that was not merged into the table's.
     */
    static Function<Schema, Fields> onto(Schema table) {
        return new Mapper(table)::map;
    }

    /** A value that holds no others. {@code to} is the same type or a wider one. */
    record Value(Schema from, Schema to) implements Mapping {}

    /** An array or a map. */
    record Items(boolean keyed, Mapping item) implements Mapping {}

    /** The row has a union here: one mapping for each of its branches. */
    record FromUnion(List<Mapping> branches) implements Mapping {}

    /** The table has a union here, and the value goes to this branch of it. */
    record ToBranch(Schema union, int branch, Mapping value) implements Mapping {}

    /** A record. If its schema is recursive, it is among its own descendants. */
    final class Fields implements Mapping {
        /** A field of the row, and the position of the table's field that takes it. */
        public record Field(Schema type, int target, Mapping value) {}

        private final Schema table;
        private final List<Field> fields = new ArrayList<>();

        Fields(Schema table) {
            this.table = table;
        }

        /** The table's record. Those of its fields that are no target are NULL. */
        public Schema table() {
            return table;
        }

        /** In the row's order. */
        public List<Field> fields() {
            return fields;
        }
    }
}
