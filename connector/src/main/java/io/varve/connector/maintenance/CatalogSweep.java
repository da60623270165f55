package io.varve.connector.maintenance;

import io.varve.catalog.Catalog;
import io.varve.connector.background.Background;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.SinkMetrics;
import io.varve.store.Store;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.Tables;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the catalog, once at a task's start, of all the connector's tables. Behind a transform that renames topics a
 * table is opened only by its next record, and after a crash the catalog must not have to wait for that.
 */
public final class CatalogSweep {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogSweep.class);

    private final Catalog catalog;
    private final Supplier<Map<String, Table>> tables;
    private final String owner;
    private @Nullable Map<String, Table> left;

    private CatalogSweep(Catalog catalog, Supplier<Map<String, Table>> tables, String owner) {
        this.catalog = catalog;
        this.tables = tables;
        this.owner = owner;
    }

    /** The sweep, which is due at once. */
    public static RetriedAction of(
            SinkConfig config,
            Store lake,
            Catalog catalog,
            Background background,
            TableContext context,
            SinkMetrics metrics) {
        var sweep =
                new CatalogSweep(catalog, () -> Tables.in(lake, config.settings(), context), config.connectorName());
        RetriedAction action = new RetriedAction(background, context, sweep::run, e -> {
            metrics.add(Count.CATALOG_FAILURES, 1);
            LOG.warn("Cannot update the catalog now, and will try again later: {}", e.getMessage());
        });
        action.dueBy(context.clock().millis());
        return action;
    }

    private void run() {
        if (left == null) {
            left = new LinkedHashMap<>(tables.get());
        }
        while (!left.isEmpty()) {
            String name = left.keySet().iterator().next();
            Table table = Objects.requireNonNull(left.remove(name));
            try {
                if (isOurs(table)) {
                    catalog.sync(name, table);
                }
            } catch (RuntimeException e) {
                // It goes last, so that one table that the catalog refuses holds up no other.
                left.put(name, table);
                throw e;
            }
        }
    }

    private boolean isOurs(Table table) {
        return table.state().stream()
                .flatMap(state -> state.sources().values().stream())
                .anyMatch(progress -> progress.owner().equals(owner));
    }
}
