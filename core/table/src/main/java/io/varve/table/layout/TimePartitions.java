package io.varve.table.layout;

import io.varve.store.StorePaths;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The directories of a layout that each hold one stretch of time. They are those of its first date, which may stand
 * below other levels, as in {@code country, dt=date(created_at)}.
 */
public final class TimePartitions {
    private final List<Level> above;
    private final TimeDirectories directories;

    private TimePartitions(List<Level> above, TimeDirectories directories) {
        this.above = above;
        this.directories = directories;
    }

    /** Empty if the layout has no date, or has it below a raw value, whose slashes hide where the next level starts. */
    public static Optional<TimePartitions> of(Partitioning partitioning) {
        List<Level> levels = partitioning.levels();
        for (int i = 0; i < levels.size() && levels.get(i).function() != LevelFunction.RAW; i++) {
            TimeDirectories directories = new TimeDirectories(levels.subList(i, levels.size()), partitioning.zone());
            if (directories.exist()) {
                return Optional.of(new TimePartitions(levels.subList(0, i), directories));
            }
        }
        return Optional.empty();
    }

    /**
     * The directories whose stretch ended at or before a time. No directory that lies wholly after it is listed.
     *
     * @param subdirectories lists the names in a directory, which is given relative to the table
     */
    public List<String> endedBy(Instant time, Function<String, List<String>> subdirectories) {
        List<String> parents = List.of("");
        for (Level level : above) {
            parents = parents.stream()
                    .flatMap(parent -> subdirectories.apply(parent).stream()
                            .filter(name -> name.startsWith(level.prefix()) && DirectoryNames.isVisible(name))
                            .sorted()
                            .map(name -> StorePaths.join(parent, name)))
                    .toList();
        }
        return parents.stream()
                .flatMap(parent ->
                        directories
                                .endedBy(
                                        time.toEpochMilli(),
                                        below -> subdirectories.apply(StorePaths.join(parent, below)))
                                .stream()
                                .map(directory -> StorePaths.join(parent, directory)))
                .toList();
    }
}
