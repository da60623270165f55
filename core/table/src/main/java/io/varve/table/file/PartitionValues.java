package io.varve.table.file;

import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The partition that a file's rows belong to.
 *
 * @param directory where the table's layout puts the rows, relative to the table; empty at the top
 * @param values the value of each named level, in order, in the classes that {@link io.varve.table.layout.Level} lists;
 *     null stands for NULL. Empty if they are not known, as for a directory that is not of the table's layout.
 */
public record PartitionValues(String directory, Map<String, @Nullable Object> values) implements Serializable {
    /** The one partition of a table that has no levels. */
    public static final PartitionValues NONE = unknown("");

    public static PartitionValues unknown(String directory) {
        return new PartitionValues(directory, Map.of());
    }
}
