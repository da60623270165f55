package io.varve.spark.jobs.reprocess;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.FileNames;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * How far a reprocess has got. It is kept in the target's properties, and changes in the same entry as the files.
 *
 * <p>The target holds the rows of exactly those files that the source had at {@code version} and whose paths sort at or
 * before {@code lastPath}. The source's later changes tell which files hold those same rows now.
 *
 * @param recipe a digest of the source's URL and of the options that shape the rows
 * @param offsets a digest of the offsets that the target was given, which tells whether a sink has gone on in it
 */
record ReprocessCheckpoint(String recipe, String offsets, long version, String lastPath) {
    static final String PROPERTY = "reprocess.checkpoint";

    static Optional<ReprocessCheckpoint> of(TableState target) {
        return Optional.ofNullable(target.properties().get(PROPERTY))
                .map(text -> text.split(" ", 4))
                .map(parts -> new ReprocessCheckpoint(parts[0], parts[1], Long.parseLong(parts[2]), parts[3]));
    }

    static String digest(Object value) {
        return UUID.nameUUIDFromBytes(value.toString().getBytes(UTF_8)).toString();
    }

    static String digestOfOffsets(Map<SourcePartition, Progress> sources) {
        return digest(sources.entrySet().stream()
                .filter(source -> source.getValue().nextOffset() != Progress.NONE)
                .map(source -> source.getKey() + "@" + source.getValue().nextOffset())
                .sorted()
                .toList());
    }

    /**
     * Tells, of the source's files after these changes, whether their rows are in the target.
     *
     * @param deletesRows whether the source marks rows as deleted, in files that its changes do not name
     * @throws TableException if a change mixed copied rows with others, or altered copied ones
     */
    Predicate<String> copied(List<TableChange> since, boolean deletesRows, Supplier<String> remedy) {
        Map<String, Boolean> later = new HashMap<>();
        Predicate<String> copied = path -> later.getOrDefault(path, path.compareTo(lastPath) <= 0);
        for (TableChange change : since) {
            List<String> removed = change.removed().stream()
                    .filter(path -> !FileNames.isSideFile(path))
                    .toList();
            if (change.kind() == TableChange.Kind.EXPIRE) {
                // The copy keeps those rows until its own retention removes them.
                continue;
            }
            boolean any =
                    removed.stream().anyMatch(copied) || (deletesRows && change.kind() == TableChange.Kind.REPLACE);
            if (any
                    && !(change.kind() == TableChange.Kind.COMPACT
                            && removed.stream().allMatch(copied))) {
                throw new TableException("Version " + change.version() + " of the source "
                        + (change.kind() == TableChange.Kind.COMPACT
                                ? "compacted rows that were already copied together with others. "
                                : "erased or changed rows that were already copied. ")
                        + remedy.get());
            }
            change.added().forEach(file -> later.put(file.path(), any));
        }
        return copied;
    }

    @Override
    public String toString() {
        return recipe + " " + offsets + " " + version + " " + lastPath;
    }
}
