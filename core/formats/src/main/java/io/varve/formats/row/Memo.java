package io.varve.formats.row;

import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;

/** A function's results, of which only a bounded number are kept. */
public final class Memo<K, V> {
    private static final int LIMIT = 256;

    private final Map<K, V> results = new HashMap<>();
    private final Function<K, V> function;

    public Memo(Function<K, V> function) {
        this.function = function;
    }

    public V get(K key) {
        if (results.size() >= LIMIT) {
            results.clear();
        }
        return results.computeIfAbsent(key, function);
    }
}
