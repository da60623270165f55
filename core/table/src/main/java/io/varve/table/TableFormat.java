package io.varve.table;

import io.varve.store.Store;
import java.util.Map;

/** A kind of commit log. Implementations are found with {@link java.util.ServiceLoader}. */
public interface TableFormat {

    /** The value of {@code table.format} that chooses it. */
    String name();

    /** Whether the directory holds a log of this kind. */
    boolean isIn(Store directory);

    /**
     * Makes no request.
     *
     * @param settings the sink's keys, of which a format may have some of its own
     */
    Table open(Store directory, Map<String, String> settings, TableContext surroundings);
}
