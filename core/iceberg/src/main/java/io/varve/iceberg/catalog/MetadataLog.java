package io.varve.iceberg.catalog;

import io.varve.iceberg.io.StoreFileIO;
import java.util.Map;
import java.util.Optional;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;

/** The succession of one table's metadata files. It is safe for several threads, and never retries a commit. */
public interface MetadataLog {
    /** The table property that holds Varve's state, and so marks a table that Varve writes to. */
    String STATE = "varve.state";

    /** The table property that holds the URL by which Varve knows the table, wherever a catalog keeps its files. */
    String URL = "varve.url";

    /** Reads the current metadata; empty if there is no table. */
    Optional<TableMetadata> load();

    /** Makes the table, unless another writer has. */
    void create(Schema schema, PartitionSpec spec, Map<String, String> properties);

    /**
     * Offers the metadata that follows {@code base}. After a {@link io.varve.store.StoreException} it may still land.
     *
     * @return true if it has landed. If false, this offer will not land later, but the same request may have landed
     *     when it was sent before, which only {@link #load} can tell.
     */
    boolean commit(TableMetadata base, TableMetadata next);

    /** The directory within the table that new data files go to; empty for the table's own. */
    default String dataDirectory() {
        return "";
    }

    /** Reaches the files of a table that has been loaded. */
    StoreFileIO io();
}
