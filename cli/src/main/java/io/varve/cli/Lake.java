package io.varve.cli;

import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.Tables;
import io.varve.table.file.FileNames;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An open directory that is a table, or has tables below it. */
public final class Lake implements AutoCloseable {
    private static final int REQUESTS_AT_ONCE = 16;

    private final Store store;
    private final Map<String, String> settings;
    private final ExecutorService requests = Executors.newFixedThreadPool(REQUESTS_AT_ONCE);
    private final TableContext tableContext =
            TableContext.system("varve command of " + System.getProperty("user.name"), requests);

    /** Makes no request. {@code settings} has the sink's keys. */
    public Lake(String url, Map<String, String> settings) {
        this.store = Stores.open(url, settings);
        this.settings = settings;
    }

    public Store store() {
        return store;
    }

    public Map<String, String> settings() {
        return settings;
    }

    public TableContext tableContext() {
        return tableContext;
    }

    /** By their paths from here; a table in this very directory has an empty name. */
    public SortedMap<String, Table> tables() {
        return Tables.in(store, settings, tableContext);
    }

    /**
     * Looks for files that Varve wrote and that lie in none of these tables, as is the case once a table's log has been
     * deleted. It lists the whole directory.
     *
     * @return the fault and its remedy, if there is such a file
     */
    Optional<String> findLostLog(Set<String> tableNames) {
        List<String> outside = store.list("").stream()
                .map(Store.Entry::path)
                .filter(path -> FileNames.isData(path) && FileNames.isOurs(path) && !isIn(tableNames, path))
                .sorted()
                .toList();
        // A sink may have started a table since the names were found.
        Set<String> namesNow = outside.isEmpty() ? tableNames : tables().keySet();
        return outside.stream()
                .filter(path -> !isIn(namesNow, path))
                .findFirst()
                .map(path -> store.url() + "/" + path + " was written by Varve, but no table's log is above it in "
                        + store.url() + ". If its table's _varve/ or _delta_log/ was deleted, restore that from a"
                        + " backup or from the bucket's versions, and keep the data files. If the URL lies inside a"
                        + " table, give the table's own directory.");
    }

    private static boolean isIn(Set<String> tableNames, String path) {
        for (int slash = path.indexOf('/'); slash > 0; slash = path.indexOf('/', slash + 1)) {
            if (tableNames.contains(path.substring(0, slash))) {
                return true;
            }
        }
        return tableNames.contains("");
    }

    @Override
    public void close() {
        requests.shutdown();
        store.close();
    }
}
