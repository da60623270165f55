package io.varve.table.store.hdfs;

import java.util.Optional;

/** The paths that HDFS cannot hold. */
public final class HdfsNames {
    private HdfsNames() {}

    /** See {@link io.varve.table.store.NameRule}. */
    public static Optional<String> violation(String path) {
        if (path.contains(":")) {
            return Optional.of("holds ':', which HDFS does not allow");
        }
        return ("/" + path + "/").contains("/.snapshot/")
                ? Optional.of("has a part named .snapshot, which HDFS reserves")
                : Optional.empty();
    }
}
