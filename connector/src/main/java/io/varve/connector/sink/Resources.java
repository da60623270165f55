package io.varve.connector.sink;

import io.varve.catalog.Catalog;
import io.varve.catalog.Catalogs;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.metrics.JmxRegistry;
import io.varve.connector.metrics.MetricsRegistry;
import io.varve.table.TableContext;
import io.varve.table.store.Store;
import io.varve.table.store.Stores;
import java.util.Optional;

/** All that a task takes from outside Connect. A simulation passes its own. */
public record Resources(
        Store lake,
        Optional<Catalog> catalog,
        TableContext surroundings,
        Background background,
        MetricsRegistry metrics)
        implements AutoCloseable {

    /** The real things. Makes no request. */
    public static Resources of(SinkConfig config, String taskId) {
        String task = config.connectorName() + "-" + taskId;
        Threads threads = new Threads(task);
        return new Resources(
                Stores.open(config.lakeUrl(), config.settings()),
                Catalogs.open(config.settings()),
                TableContext.system(task, threads.requests()),
                threads,
                new JmxRegistry(config.connectorName(), taskId));
    }

    @Override
    public void close() {
        try (lake;
                background) {
            // First, since that ends a request to a catalog that does not answer.
            catalog.ifPresent(Catalog::close);
        }
    }
}
