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
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The table properties that upserts keep: one for each shard, and the <em>epoch</em>. Every batch requires the epoch and
 * its own shards' properties to be as it read them. A commit that other shards' batches must take into account starts a
 * new epoch, and so makes them plan again: a shard's first batch, a truncate, a new snapshot or a changed type.
 */
public final class ShardStates {
    private static final String SHARD = "upsert.shard.";
    private static final String EPOCH = "upsert.epoch";
    private static final ObjectMapper JSON =
            new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    private final Map<String, String> properties;
    private final SortedMap<Integer, ShardState> shards = new TreeMap<>();

    public ShardStates(TableState state) {
        properties = state.properties();
        properties.forEach((name, text) -> {
            if (name.startsWith(SHARD)) {
                shards.put(Integer.valueOf(name.substring(SHARD.length())), parse(name, text));
            }
        });
    }

    private static ShardState parse(String name, String text) {
        try {
            return JSON.readValue(text, ShardState.class);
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

    static Map<String, String> property(int shard, ShardState state) {
        try {
            return Map.of(SHARD + shard, JSON.writeValueAsString(state));
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}
