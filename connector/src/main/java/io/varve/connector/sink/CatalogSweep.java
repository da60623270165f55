package io.varve.connector.sink;

import io.varve.catalog.Catalog;
import io.varve.connector.metrics.Count;
import io.varve.table.Table;
import io.varve.table.Tables;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the catalog, once at a task's start, of all the connector's tables. Behind a transform that renames topics a
 * table is opened only by its next record, and after a crash the catalog must not have to wait for that.
 */
final class CatalogSweep {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogSweep.class);

    private final Shared shared;
    private @Nullable Map<String, Table> left;

    private CatalogSweep(Shared shared) {
        this.shared = shared;
    }

    static Chore of(Shared shared) {
        Chore chore = new Chore(shared.resources(), new CatalogSweep(shared)::run, e -> {
            shared.metrics().add(Count.CATALOG_FAILURES, 1);
            LOG.warn("The catalog may be behind, and will catch up: {}", e.getMessage());
        });
        if (shared.resources().catalog().isPresent() && shared.config().mayRenameTopics()) {
            chore.dueBy(shared.now());
        }
        return chore;
    }

    private void run() {
        Resources resources = shared.resources();
        Catalog catalog = resources.catalog().orElseThrow();
        if (left == null) {
            left = new LinkedHashMap<>(
                    Tables.in(resources.lake(), shared.config().settings(), resources.surroundings()));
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
                .anyMatch(progress -> progress.owner().equals(shared.owner()));
    }
}
