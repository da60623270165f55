package io.varve.table;

import io.varve.store.Store;

/**
 * Where a table is: by a name that a catalog may know it by, and by the directory of that name in a lake.
 *
 * @param name may have slashes; it is empty if only the table's own URL is known, which {@code lake} then is
 */
public record TableLocation(Store lake, String name) {
    /** A table that is known only by its directory. */
    public static TableLocation of(Store directory) {
        return new TableLocation(directory, "");
    }

    public Store directory() {
        return name.isEmpty() ? lake : lake.child(name);
    }
}
