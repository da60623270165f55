package io.varve.row;

import io.varve.row.schema.SchemaSize;
import java.util.IdentityHashMap;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** What was compiled for each row schema, found by identity because comparing schemas is slow. */
public final class PlanCache<P> {
    /** A plan takes memory by the fields of its schema, so those are what is counted. */
    private static final int MAX_FIELDS = 250_000;

    private final Function<Schema, P> compiler;
    private final IdentityHashMap<Schema, P> plans = new IdentityHashMap<>();
    private @Nullable Schema lastSchema;
    private @Nullable P last;
    private int fields;

    public PlanCache(Function<Schema, P> compiler) {
        this.compiler = compiler;
    }

    @SuppressWarnings("ReferenceEquality") // Avro's equals is slow, and ignores what a plan depends on.
    public P of(Schema row) {
        if (row != lastSchema || last == null) {
            P plan = plans.get(row);
            last = plan == null ? compile(row) : plan;
            lastSchema = row;
        }
        return last;
    }

    private P compile(Schema row) {
        P plan = compiler.apply(row);
        if (fields > MAX_FIELDS) {
            plans.clear();
            fields = 0;
        }
        fields += 1 + SchemaSize.fields(row);
        plans.put(row, plan);
        return plan;
    }
}
