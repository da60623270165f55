package io.varve.upsert.batch;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.store.Store;
import io.varve.table.file.FileNames;
import io.varve.upsert.files.TableFiles;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.UUID;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * Keys that each shard has had, in side files of the table. That a Kafka partition had a key is a fact which no commit
 * changes, so the files need no commit. Of two tasks that each {@link #add} a key and then {@link #read}, at least one sees
 * the other's. It is for one thread at a time.
 *
 * <p>A file holds the first 64 bits of each key's hash. Its name has the shard, a digest of the table's id and the
 * snapshot since which the keys count, and a unique part. A shard's new file takes in its earlier ones, and replaces them.
 */
public final class RecordedKeys {
    private static final Pattern NAME = Pattern.compile("((\\d{1,9})_[0-9a-f-]+)_[^_./]+");
    private static final long[] NO_KEYS = {};

    /** A task that has not seen the newest snapshot takes that one's files for outdated, so they must be old too. */
    private static final Duration OUTDATED_KEPT = Duration.ofDays(1);

    /** The keys of one shard since one snapshot, sorted, and the files that they were read from. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record Shard(String prefix, long[] hashes, Set<String> names) {}

    private final TableFiles files;
    private final Map<Integer, Shard> shards = new HashMap<>();
    private IntFunction<String> prefixes = shard -> "";
    private List<String> outdated = List.of();
    private @Nullable Object readAt;
    private long[] all = NO_KEYS;

    public RecordedKeys(TableFiles files) {
        this.files = files;
    }

    /**
     * Reads the files that are new.
     *
     * @param snapshotOf the name of the snapshot since which a shard's keys count
     * @param version makes no request if it equals that of the last call; null always does
     */
    void read(String tableId, IntFunction<String> snapshotOf, @Nullable Object version) {
        if (version == null || !version.equals(readAt)) {
            readAt = null;
            prefixes = shard ->
                    shard + "_" + UUID.nameUUIDFromBytes((tableId + " " + snapshotOf.apply(shard)).getBytes(UTF_8));
            if (shards.entrySet()
                    .removeIf(shard -> !shard.getValue().prefix().equals(prefixes.apply(shard.getKey())))) {
                all = NO_KEYS;
            }
            readUntilWhole();
            readAt = version;
        }
    }

    private void readUntilWhole() {
        boolean whole;
        do {
            whole = readListed();
        } while (!whole);
    }

    /** False if a listed file has been replaced since. */
    private boolean readListed() {
        Instant old = files.context().clock().instant().minus(OUTDATED_KEPT);
        Map<Integer, Set<String>> listed = new HashMap<>();
        Set<String> unused = new HashSet<>();
        for (Store.Entry file : store().list("")) {
            Matcher name = NAME.matcher(file.path());
            if (name.matches() && name.group(1).equals(prefixes.apply(Integer.parseInt(name.group(2))))) {
                listed.computeIfAbsent(Integer.valueOf(name.group(2)), first -> new HashSet<>())
                        .add(file.path());
            } else if (name.matches() && file.modified().isBefore(old)) {
                unused.add(file.path());
            }
        }
        outdated = unused.stream().sorted().toList();
        return listed.entrySet().stream().allMatch(shard -> readShard(shard.getKey(), shard.getValue()));
    }

    private boolean readShard(int number, Set<String> names) {
        Shard known = shard(number);
        long[] hashes = known.hashes();
        for (String name : names) {
            if (!known.names().contains(name)) {
                Optional<byte[]> content = store().read(name);
                if (content.isEmpty()) {
                    return false;
                }
                long[] more = new long[content.get().length / Long.BYTES];
                ByteBuffer.wrap(content.get()).asLongBuffer().get(more);
                hashes = union(hashes, more);
                all = NO_KEYS;
            }
        }
        shards.put(number, new Shard(known.prefix(), hashes, names));
        return true;
    }

    /** Writes more keys of a shard. Call it after {@link #read}. */
    void add(int number, long[] more) {
        Shard known = shard(number);
        long[] hashes = union(known.hashes(), more);
        ByteBuffer content = ByteBuffer.allocate(hashes.length * Long.BYTES);
        content.asLongBuffer().put(hashes);
        String name = known.prefix() + "_" + FileNames.next(files.context());
        store().replace(name, content.array());
        shards.put(number, new Shard(known.prefix(), hashes, Set.of(name)));
        all = NO_KEYS;
        known.names().forEach(store()::delete);
        outdated.forEach(store()::delete);
        outdated = List.of();
    }

    int count(int shard) {
        Shard known = shards.get(shard);
        return known == null ? 0 : known.hashes().length;
    }

    boolean has(int shard, long hash) {
        Shard known = shards.get(shard);
        return known != null && Arrays.binarySearch(known.hashes(), hash) >= 0;
    }

    /** A shard other than {@code own} that has had the key. Nearly every call takes one search, however many shards. */
    OptionalInt otherShardWith(long hash, int own) {
        if (all.length == 0) {
            all = shards.values().stream()
                    .flatMapToLong(shard -> Arrays.stream(shard.hashes()))
                    .sorted()
                    .toArray();
        }
        return Arrays.binarySearch(all, hash) < 0
                ? OptionalInt.empty()
                : shards.keySet().stream()
                        .mapToInt(Integer::intValue)
                        .filter(shard -> shard != own && has(shard, hash))
                        .min();
    }

    private Shard shard(int number) {
        return shards.computeIfAbsent(number, first -> new Shard(prefixes.apply(number), NO_KEYS, Set.of()));
    }

    private Store store() {
        return files.table().sideFiles().child("keys");
    }

    private static long[] union(long[] one, long[] other) {
        return LongStream.concat(Arrays.stream(one), Arrays.stream(other))
                .sorted()
                .distinct()
                .toArray();
    }
}
