package io.varve.row.schema;

import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A row's record and its counterpart, by identity: the key that ends a walk over recursive schemas. */
record SchemaPair(Schema row, Object counterpart) {
    @Override
    @SuppressWarnings("ReferenceEquality") // Identity is the point.
    public boolean equals(@Nullable Object other) {
        return other instanceof SchemaPair pair && pair.row == row && pair.counterpart == counterpart;
    }

    @Override
    public int hashCode() {
        return 31 * System.identityHashCode(row) + System.identityHashCode(counterpart);
    }
}
