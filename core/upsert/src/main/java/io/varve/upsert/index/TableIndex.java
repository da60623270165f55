package io.varve.upsert.index;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.table.file.StagedFile;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * The indexes of one table's shards, each in a folder of its own. A folder that no task has used for a week, as after
 * its partition has moved to another worker, is removed. It is for one thread at a time.
 */
public final class TableIndex {
    private static final long UNUSED_MS = Duration.ofDays(7).toMillis();

    /** Part of each folder's name. It must change when the hash or the layout of a run does. */
    private static final int VERSION = 1;

    private final Path root;
    private final Map<Path, ShardIndex> shards = new HashMap<>();

    public TableIndex(Path root) {
        this.root = root;
    }

    /** @param tableId tells the table from any other that has been in its place */
    public ShardIndex of(String tableId, List<String> key, int shard) {
        UUID table = UUID.nameUUIDFromBytes((VERSION + " " + tableId + " " + key).getBytes(UTF_8));
        Path folder = root.resolve(table + "-" + shard);
        folder.toFile().setLastModified(System.currentTimeMillis());
        return shards.computeIfAbsent(folder, ShardIndex::new);
    }

    /** See {@link ShardIndex#addCopies}. Only the index that has a file's keys takes its copy. */
    public void addCopies(Map<StagedFile, List<ShardIndex.Copied>> copies) {
        shards.values().forEach(shard -> shard.addCopies(copies));
    }

    public long bytes() {
        return shards.values().stream().mapToLong(ShardIndex::bytes).sum();
    }

    /** Removes the unused folders of all tables. What cannot be removed is left for the next time. */
    public void removeUnused() {
        for (File folder : children(root.toFile())) {
            if (folder.lastModified() < System.currentTimeMillis() - UNUSED_MS) {
                children(folder).forEach(File::delete);
                folder.delete();
                shards.remove(folder.toPath());
            }
        }
    }

    private static List<File> children(File folder) {
        File[] files = folder.listFiles();
        return files == null ? List.of() : Arrays.asList(files);
    }
}
