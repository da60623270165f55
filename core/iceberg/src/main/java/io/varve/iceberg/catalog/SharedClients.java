package io.varve.iceberg.catalog;

import java.lang.ref.Cleaner;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * One client for all tables that have the same settings. Tables are never closed, so a client is closed once nothing
 * refers to its {@link Lease}.
 */
final class SharedClients<K, C> {
    private static final Cleaner CLEANER = Cleaner.create();

    private final Map<K, WeakReference<Lease<C>>> leases = new HashMap<>();
    private final Function<K, C> open;
    private final Consumer<C> close;

    /** Keeps a client open. */
    record Lease<C>(C client) {}

    /** @param open must make no request */
    SharedClients(Function<K, C> open, Consumer<C> close) {
        this.open = open;
        this.close = close;
    }

    synchronized Lease<C> lease(K key) {
        WeakReference<Lease<C>> known = leases.get(key);
        Lease<C> lease = known == null ? null : known.get();
        if (lease == null) {
            leases.values().removeIf(other -> other.refersTo(null));
            C client = open.apply(key);
            lease = new Lease<>(client);
            CLEANER.register(lease, () -> close.accept(client));
            leases.put(key, new WeakReference<>(lease));
        }
        return lease;
    }
}
