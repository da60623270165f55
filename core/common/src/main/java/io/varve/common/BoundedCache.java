package io.varve.common;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;

/** A thread-safe cache that forgets the entry used longest ago. Failures are not cached. */
public final class BoundedCache<K, V> {
    private final Map<K, V> entries = new LinkedHashMap<>(16, 0.75f, true);
    private final int capacity;

    public BoundedCache(int capacity) {
        this.capacity = capacity;
    }

    /** Loads outside the lock, since a load can wait out an outage. Of two racing loads, the first to end wins. */
    public V get(K key, Function<? super K, ? extends V> load) {
        synchronized (entries) {
            V cached = entries.get(key);
            if (cached != null) {
                return cached;
            }
        }
        V loaded = load.apply(key);
        synchronized (entries) {
            V raced = entries.putIfAbsent(key, loaded);
            if (entries.size() > capacity) {
                entries.remove(entries.keySet().iterator().next());
            }
            return raced == null ? loaded : raced;
        }
    }

    public int size() {
        synchronized (entries) {
            return entries.size();
        }
    }

    public void clear() {
        synchronized (entries) {
            entries.clear();
        }
    }
}
