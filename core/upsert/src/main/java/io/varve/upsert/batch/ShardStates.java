package io.varve.upsert.batch;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The table properties that upserts keep: two for each shard, and the <em>epoch</em>. Every batch requires the epoch and
 * its own shards' properties to be as it read them. A commit that other shards' batches must take into account starts a
 * new epoch, and so makes them plan again: a shard's first batch or first keys, a truncate, a new snapshot or a changed type.
 */
public final class ShardStates {
    private static final String SHARD = "upsert.shard.";
    private static final String FIRST_KEYS = "upsert.first.keys.";
    private static final String SEARCHED = "upsert.searched";
    private static final String EPOCH = "upsert.epoch";
    private static final ObjectMapper JSON =
            new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    private final Map<String, String> properties;
    private final SortedMap<Integer, ShardState> shards = new TreeMap<>();

    public ShardStates(TableState state) {
        properties = state.properties();
        properties.forEach((name, text) -> {
            if (name.startsWith(SHARD)) {
                shards.put(Integer.valueOf(name.substring(SHARD.length())), parse(name, text, ShardState.class));
            }
        });
    }

    private static <T> T parse(String name, String text, Class<T> type) {
        try {
            return JSON.readValue(text, type);
        } catch (JsonProcessingException e) {
            throw new TableException(
                    "The table property " + name + " is damaged. Set it back, or load the topic into a new table.", e);
        }
    }

    /** The shards that have had a batch. */
    public SortedMap<Integer, ShardState> all() {
        return shards;
    }

    ShardState of(int shard) {
        return shards.getOrDefault(shard, ShardState.NEW);
    }

    /** The properties to require, so that a commit is lost if the epoch or one of these shards has changed. */
    public Map<String, String> unchanged(Collection<Integer> numbers) {
        Map<String, String> required = new HashMap<>();
        required.put(EPOCH, properties.getOrDefault(EPOCH, ""));
        numbers.forEach(shard -> required.put(SHARD + shard, properties.getOrDefault(SHARD + shard, "")));
        return required;
    }

    /** The property to set for a new epoch. */
    public Map<String, String> nextEpoch() {
        return Map.of(EPOCH, Long.toString(Long.parseLong(properties.getOrDefault(EPOCH, "0")) + 1));
    }

    /** The first keys that the shards have had since the snapshot at this position. */
    SortedMap<Integer, FirstKeys> firstKeys(String snapshot) {
        SortedMap<Integer, FirstKeys> all = new TreeMap<>();
        properties.forEach((name, text) -> {
            if (name.startsWith(FIRST_KEYS)) {
                all.put(Integer.valueOf(name.substring(FIRST_KEYS.length())), parse(name, text, FirstKeys.class));
            }
        });
        all.values().removeIf(keys -> !keys.snapshot().equals(snapshot));
        return all;
    }

    /** Whether a shard has the same state and first keys in both. */
    boolean isSameAs(ShardStates other, int shard) {
        return Stream.of(SHARD + shard, FIRST_KEYS + shard)
                .allMatch(name -> Objects.equals(properties.get(name), other.properties.get(name)));
    }

    /** Whether the table has been searched for keys that live twice, since the snapshot at this position. */
    boolean isSearched(String snapshot) {
        return properties.entrySet().containsAll(searched(snapshot).entrySet());
    }

    static Map<String, String> searched(String snapshot) {
        return Map.of(SEARCHED, snapshot.isEmpty() ? "start" : snapshot);
    }

    static Map<String, String> property(int shard, ShardState state) {
        return Map.of(SHARD + shard, json(state));
    }

    static Map<String, String> property(int shard, FirstKeys keys) {
        return Map.of(FIRST_KEYS + shard, json(keys));
    }

    private static String json(Object value) {
        try {
            return JSON.writeValueAsString(value);
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}
