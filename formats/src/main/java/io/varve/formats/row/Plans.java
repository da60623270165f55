package io.varve.formats.row;

import java.util.IdentityHashMap;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** What was compiled for each row schema, found by identity because comparing schemas is slow. */
public final class Plans<P> {
    private static final int LIMIT = 1024;

    private final Function<Schema, P> compiler;
    private final IdentityHashMap<Schema, P> plans = new IdentityHashMap<>();
    private @Nullable Schema lastSchema;
    private @Nullable P last;

    public Plans(Function<Schema, P> compiler) {
        this.compiler = compiler;
    }

    @SuppressWarnings("ReferenceEquality") // Avro's equals is slow, and ignores what a plan depends on.
    public P of(Schema row) {
        if (row != lastSchema || last == null) {
            if (plans.size() >= LIMIT) {
                plans.clear();
            }
            last = plans.computeIfAbsent(row, compiler);
            lastSchema = row;
        }
        return last;
    }
}
