package io.varve.iceberg.io;

import io.varve.store.Store;
import io.varve.table.TableException;
import java.nio.channels.SeekableByteChannel;
import java.util.Map;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.io.OutputFile;

/**
 * Iceberg's view of Varve's stores. The library reads and writes only metadata and deletion vectors through it, which
 * are small, so each file takes one request. Data files go to the store directly.
 */
public abstract class StoreFileIO implements FileIO {
    /** Where a table keeps its metadata files and manifests. */
    public static final String METADATA = "metadata";

    /** Where Varve puts a table's delete files. */
    public static final String DELETES = "_deletes";

    /** For a table whose files all lie in one directory. */
    public static StoreFileIO within(Store table) {
        return new StoreFileIO() {
            @Override
            public Store directory(String url) {
                return Locations.same(url, table.url())
                        ? table
                        : table.child(Locations.relative(table.url(), url)
                                .orElseThrow(() -> new TableException("The Iceberg table " + table.url()
                                        + " names files in " + url + ". Iceberg's paths are absolute, so a table that"
                                        + " was copied or moved must be put back, or have its paths rewritten with"
                                        + " Spark's rewrite_table_path.")));
            }
        };
    }

    /** The directory at an absolute URL. */
    public abstract Store directory(String url);

    @Override
    public final InputFile newInputFile(String location) {
        return file(location);
    }

    @Override
    public final OutputFile newOutputFile(String location) {
        return file(location);
    }

    @Override
    public final void deleteFile(String location) {
        StoredFile file = file(location);
        file.store().delete(file.path());
    }

    /** Reads part of a file, or one of any size. */
    public final SeekableByteChannel open(String location) {
        StoredFile file = file(location);
        return file.store().open(file.path());
    }

    @Override
    public Map<String, String> properties() {
        return Map.of();
    }

    /** A file system stages its writes in the store's own directory, so that must be the table's. */
    private StoredFile file(String location) {
        int parent = location.lastIndexOf('/');
        if (parent < 0) {
            throw new NotFoundException("%s is not an absolute location", location);
        }
        String directory = location.substring(0, parent);
        boolean inTable = directory.endsWith("/" + METADATA) || directory.endsWith("/" + DELETES);
        int cut = inTable ? directory.lastIndexOf('/') : parent;
        return new StoredFile(location, directory(location.substring(0, cut)), location.substring(cut + 1));
    }
}
