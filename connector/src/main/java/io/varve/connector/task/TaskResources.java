package io.varve.connector.task;

import io.varve.catalog.Catalog;
import io.varve.catalog.Catalogs;
import io.varve.connector.background.Background;
import io.varve.connector.background.TaskThreads;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.metrics.JmxRegistry;
import io.varve.connector.metrics.MetricsRegistry;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.TableContext;
import java.util.Optional;

/** All that a task takes from outside Connect. A simulation passes its own. */
public record TaskResources(
        Store lake,
        Optional<Catalog> catalog,
        TableContext tableContext,
        Background background,
        MetricsRegistry metrics)
        implements AutoCloseable {

    /** The real things. Makes no request. */
    public static TaskResources of(SinkConfig config, String taskId) {
        String task = config.connectorName() + "-" + taskId;
        TaskThreads threads = new TaskThreads(task);
        return new TaskResources(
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
