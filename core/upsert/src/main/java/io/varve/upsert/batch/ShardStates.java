package io.varve.upsert.batch;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.cdc.fold.FoldOptions;
import io.varve.cdc.fold.PartitionState;
import io.varve.cdc.fold.TableFloor;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The table properties that upserts keep: two for each shard, and the <em>epoch</em>. Every batch requires the epoch and
 * its own shards' properties to be as it read them. A commit that other shards' batches must take into account starts a
 * new epoch, and so makes them plan again: a shard's first batch, a truncate, a new snapshot or a changed type.
 */
public final class ShardStates {
    private static final String SHARD = "upsert.shard.";
    private static final String FIRST_KEYS = "upsert.keys.";
    private static final String KEYS_FORGOTTEN = "upsert.emptied";
    private static final String ADDED = "upsert.added.partition";
    private static final String EPOCH = "upsert.epoch";
    private static final ObjectMapper JSON =
            new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

    /** It is stored as JSON under these component names. */
    public record Added(String snapshot, int partition) {}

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

    /** The value of a property that is stored as JSON; empty if it is not set. */
    static <T> Optional<T> stored(Map<String, String> properties, String name, Class<T> type) {
        return Optional.ofNullable(properties.get(name))
                .filter(text -> !text.isEmpty())
                .map(text -> parse(name, text, type));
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

    /** The newest snapshot and truncate that the shards have had. */
    TableFloor floor() {
        Map<Integer, PartitionState> orders = new TreeMap<>();
        shards.forEach((number, shard) -> orders.put(number, shard.order()));
        return new TableFloor(new FoldOptions(List.of(), orders.size(), FoldOptions.Order.KAFKA, true), orders);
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

    /** Tells the table's newest snapshot from its others. */
    String snapshotName(TableFloor floor) {
        return floor.snapshotPosition() + properties.getOrDefault(KEYS_FORGOTTEN, "");
    }

    /** The properties to set when the table is emptied for a snapshot that has the position of an earlier one. */
    Map<String, String> forgetKeys() {
        Map<String, String> changes = new HashMap<>(Map.of(KEYS_FORGOTTEN, "/" + properties.getOrDefault(EPOCH, "0")));
        shards.keySet().forEach(shard -> changes.put(FIRST_KEYS + shard, ""));
        return changes;
    }

    /** The first keys of the shards, but for those whose rows a later snapshot has replaced. */
    SortedMap<Integer, FirstKeys> firstKeys(TableFloor floor) {
        SortedMap<Integer, FirstKeys> all = new TreeMap<>();
        shards.forEach((number, shard) -> {
            String text = properties.get(FIRST_KEYS + number);
            FirstKeys keys = text == null ? null : parse(FIRST_KEYS + number, text, FirstKeys.class);
            if (keys != null && (keys.snapshot().equals(snapshotName(floor)) || floor.keepsEventsOf(shard.order()))) {
                all.put(number, keys);
            }
        });
        return all;
    }

    /** A partition that the topic was found to have gained since the snapshot with this name. */
    Optional<Integer> addedPartition(String snapshot) {
        return stored(properties, ADDED, Added.class)
                .filter(added -> added.snapshot().equals(snapshot))
                .map(Added::partition);
    }

    static Map<String, String> addedPartition(String snapshot, int partition) {
        return Map.of(ADDED, json(new Added(snapshot, partition)));
    }

    static Map<String, String> property(int shard, ShardState state) {
        return Map.of(SHARD + shard, json(state));
    }

    static Map<String, String> property(int shard, FirstKeys keys) {
        return Map.of(FIRST_KEYS + shard, json(keys));
    }

    static String json(Object value) {
        try {
            return JSON.writeValueAsString(value);
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}
