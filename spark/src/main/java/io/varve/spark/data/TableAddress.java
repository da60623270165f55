package io.varve.spark.data;

import io.varve.common.UserException;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.layout.Partitioning;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * What an executor needs to open a table. The settings may hold secrets: they travel inside tasks, and never enter
 * Spark's configuration, its UI or this record's text.
 *
 * @param root an absolute URL; all tables under one root share a JVM's connections to it
 * @param name the table's directory under the root; empty if the root is the table
 * @param format a value of {@code table.format}
 */
public record TableAddress(String root, String name, String format, Map<String, String> settings)
        implements Serializable {

    private static final ExecutorService REQUESTS = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "varve-requests");
        thread.setDaemon(true);
        return thread;
    });
    private static final TableContext TABLE_CONTEXT = TableContext.system("varve spark", REQUESTS);
    private static final Map<Root, Store> STORES = new ConcurrentHashMap<>();

    private record Root(String url, Map<String, String> settings) {}

    public TableAddress {
        settings = Map.copyOf(settings);
    }

    /** A table that need not exist yet. */
    public static TableAddress of(String url, String format, Map<String, String> settings) {
        return new TableAddress(store(url, settings).url(), "", format, settings);
    }

    /** The table at a URL, if there is one. */
    public static Optional<TableAddress> find(String url, Map<String, String> settings) {
        return Tables.find(TableLocation.of(store(url, settings)), settings, TABLE_CONTEXT)
                .map(table -> of(url, table.format().name(), settings));
    }

    /** The tables at and below a URL. */
    public static List<TableAddress> in(String url, Map<String, String> settings) {
        Store lake = store(url, settings);
        return Tables.in(lake, settings, TABLE_CONTEXT).entrySet().stream()
                .map(table -> new TableAddress(
                        lake.url(), table.getKey(), table.getValue().format().name(), settings))
                .toList();
    }

    public static TableContext tableContext() {
        return TABLE_CONTEXT;
    }

    private static Store store(String url, Map<String, String> settings) {
        return STORES.computeIfAbsent(new Root(url, Map.copyOf(settings)), key -> Stores.open(url, settings));
    }

    /** The table's directory. It stays open for the life of the JVM. */
    public Store store() {
        if (Tables.format(format).usesCatalog(settings)) {
            // The catalog knows where the files are, and may have the only credentials for them.
            return Tables.format(format)
                    .open(new TableLocation(store(root, settings), name), settings, tableContext())
                    .store();
        }
        Store store = store(root, settings);
        return name.isEmpty() ? store : store.child(name);
    }

    public Table open() {
        return Tables.open(new TableLocation(store(root, settings), name), format, settings, TABLE_CONTEXT);
    }

    public boolean supports(Capability capability) {
        return Tables.format(format).supports(capability);
    }

    /** These levels, as a table of this format has them. */
    public Partitioning partitioning(Partitioning levels) {
        return supports(Capability.HIDDEN_PARTITIONING) ? levels.hidden() : levels;
    }

    /** Refuses a job's target that is its source, or lies inside or around it. */
    public void requireApartFrom(TableAddress source) {
        if ((this + "/").startsWith(source + "/") || (source + "/").startsWith(this + "/")) {
            throw new UserException("The target " + this + " overlaps the source. Name a directory outside it.");
        }
    }

    /** The table's URL. */
    @Override
    public String toString() {
        return store().url();
    }
}
