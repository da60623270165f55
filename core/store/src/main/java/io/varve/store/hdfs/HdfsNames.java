package io.varve.store.hdfs;

import java.util.Optional;

/** The paths that HDFS cannot hold. */
final class HdfsNames {
    private HdfsNames() {}

    /** See {@link io.varve.store.NameRule}. */
    static Optional<String> violation(String path) {
        if (path.contains(":")) {
            return Optional.of("holds ':', which HDFS does not allow");
        }
        return ("/" + path + "/").contains("/.snapshot/")
                ? Optional.of("has a part named .snapshot, which HDFS reserves")
                : Optional.empty();
    }
}
