package io.varve.cli;

import io.varve.table.Surroundings;
import io.varve.table.Table;
import io.varve.table.Tables;
import io.varve.table.store.Store;
import io.varve.table.store.Stores;
import java.util.Map;
import java.util.SortedMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** An open directory that is a table, or has tables below it. */
public final class Lake implements AutoCloseable {
    private static final int REQUESTS_AT_ONCE = 16;

    private final Store store;
    private final Map<String, String> settings;
    private final ExecutorService requests = Executors.newFixedThreadPool(REQUESTS_AT_ONCE);
    private final Surroundings surroundings =
            Surroundings.system("varve command of " + System.getProperty("user.name"), requests);

    /** Makes no request. {@code settings} has the sink's keys. */
    public Lake(String url, Map<String, String> settings) {
        this.store = Stores.open(url, settings);
        this.settings = settings;
    }

    public Store store() {
        return store;
    }

    public Surroundings surroundings() {
        return surroundings;
    }

    /** By their paths from here; a table in this very directory has an empty name. */
    public SortedMap<String, Table> tables() {
        return Tables.in(store, settings, surroundings);
    }

    @Override
    public void close() {
        requests.shutdown();
        store.close();
    }
}
