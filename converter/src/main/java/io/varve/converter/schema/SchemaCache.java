package io.varve.converter.schema;

import io.varve.common.BoundedCache;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * What was worked out for each Connect schema, within a bound. For one thread.
 *
 * <p>Look-ups go by identity first and then by structure, since some converters and transforms make an equal schema
 * for each record. Connect's own {@code equals} and {@code hashCode} are never used: they do not end on a cyclic schema.
 */
public final class SchemaCache<V> {
    private static final int HASHED_TYPES = 20_000;
    private static final int COMPARED_LEVELS = 256;

    private static final int KEPT_IDENTITIES = 64;

    private final Function<Schema, V> compile;
    private final IdentityHashMap<Schema, V> byIdentity = new IdentityHashMap<>();
    private final BoundedCache<Structure, V> byStructure;
    private @Nullable Schema lastSchema;
    private @Nullable V last;

    /** A cache with no bound, for a caller that counts its memory and calls {@link #clear}. */
    public SchemaCache(Function<Schema, V> compile) {
        this(Integer.MAX_VALUE, compile);
    }

    public SchemaCache(int capacity, Function<Schema, V> compile) {
        this.byStructure = new BoundedCache<>(capacity);
        this.compile = compile;
    }

    @SuppressWarnings("ReferenceEquality")
    public V get(Schema schema) {
        // Returns before any reference is stored: under G1 each such store costs a memory fence.
        if (schema == lastSchema && last != null) {
            return last;
        }
        V found = byIdentity.get(schema);
        if (found == null) {
            found = byStructure.get(new Structure(schema), structure -> compile.apply(structure.schema()));
            if (byIdentity.size() >= Math.max(KEPT_IDENTITIES, 2 * byStructure.size())) {
                byIdentity.clear();
            }
            byIdentity.put(schema, found);
        }
        lastSchema = schema;
        last = found;
        return found;
    }

    public void clear() {
        byIdentity.clear();
        byStructure.clear();
        lastSchema = null;
        last = null;
    }

    private record Structure(Schema schema) {
        @Override
        public int hashCode() {
            return hash(schema);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Structure that && same(schema, that.schema, new IdentityHashMap<>(), 0);
        }
    }

    /** Level by level, and only so far, since a cyclic schema has no end. */
    private static int hash(Schema schema) {
        int hash = 0;
        List<Schema> types = new ArrayList<>(List.of(schema));
        for (int i = 0; i < types.size() && types.size() < HASHED_TYPES; i++) {
            Schema type = types.get(i);
            hash = hash * 31
                    + Objects.hash(
                            type.type(), type.isOptional(), type.name(), type.version(), type.doc(), type.parameters());
            switch (type.type()) {
                case ARRAY, MAP -> types.add(type.valueSchema());
                case STRUCT -> {
                    for (Field field : type.fields()) {
                        hash = hash * 31 + field.name().hashCode();
                        types.add(field.schema());
                    }
                }
                case BYTES -> {}
                default -> hash += Objects.hashCode(type.defaultValue());
            }
        }
        return hash;
    }

    @SuppressWarnings("ReferenceEquality")
    private static boolean same(Schema a, Schema b, IdentityHashMap<Schema, Schema> visited, int depth) {
        if (a == b) {
            return true;
        }
        if (depth > COMPARED_LEVELS || !sameAttributes(a, b)) {
            return false;
        }
        return switch (a.type()) {
            case ARRAY -> same(a.valueSchema(), b.valueSchema(), visited, depth + 1);
            case MAP ->
                same(a.keySchema(), b.keySchema(), visited, depth + 1)
                        && same(a.valueSchema(), b.valueSchema(), visited, depth + 1);
            case STRUCT -> visited.put(a, b) == b || sameFields(a.fields(), b.fields(), visited, depth + 1);
            default -> true;
        };
    }

    private static boolean sameAttributes(Schema a, Schema b) {
        return a.type() == b.type()
                && a.isOptional() == b.isOptional()
                && Objects.equals(a.name(), b.name())
                && Objects.equals(a.version(), b.version())
                && Objects.equals(a.doc(), b.doc())
                && Objects.equals(a.parameters(), b.parameters())
                && sameDefault(a.defaultValue(), b.defaultValue());
    }

    /** A struct that is a default may belong to the very builder that holds it, so only its text is compared. */
    private static boolean sameDefault(@Nullable Object a, @Nullable Object b) {
        return (a instanceof Struct && b instanceof Struct)
                ? a.toString().equals(b.toString())
                : Objects.deepEquals(a, b);
    }

    private static boolean sameFields(
            List<Field> a, List<Field> b, IdentityHashMap<Schema, Schema> visited, int depth) {
        if (a.size() != b.size()) {
            return false;
        }
        for (int i = 0; i < a.size(); i++) {
            if (!a.get(i).name().equals(b.get(i).name())
                    || !same(a.get(i).schema(), b.get(i).schema(), visited, depth)) {
                return false;
            }
        }
        return true;
    }
}
