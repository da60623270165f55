package io.varve.connector.sink;

import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.table.Table;
import java.util.Random;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A table's housekeeping and its catalog entry. Trouble with either never holds up a commit. */
final class TableChores {
    private static final Logger LOG = LoggerFactory.getLogger(TableChores.class);
    private static final int HOUSEKEEPING_WITHIN_MS = 12 * 3_600_000;

    private final Random random;
    private final boolean hasCatalog;
    private final Chore catalog;
    private final Chore housekeeping;
    private long housekeepingAt;

    TableChores(Shared shared, String name, Table table, TableMetrics metrics) {
        Resources resources = shared.resources();
        random = resources.surroundings().random();
        hasCatalog = resources.catalog().isPresent();
        catalog = new Chore(resources, () -> resources.catalog().orElseThrow().sync(name, table), e -> {
            metrics.add(Count.CATALOG_FAILURES, 1);
            LOG.warn("The catalog is behind on table {}, and will catch up: {}", name, e.getMessage());
        });
        housekeeping = new Chore(
                resources,
                table::housekeep,
                e -> LOG.warn("Cannot tidy {} now: {}", table.store().url(), e.getMessage()));
        housekeepingAt = shared.now() + random.nextInt(HOUSEKEEPING_WITHIN_MS);
    }

    void tableChanged(long now) {
        if (hasCatalog) {
            catalog.dueBy(now);
        }
    }

    boolean isCatalogBehind(long now) {
        return catalog.isOwed(now);
    }

    /** Starts to tell the catalog what it lacks, unless it has just failed. Returns whether that is under way. */
    boolean tellCatalog(long now) {
        return catalog.tick(now);
    }

    void tick(long now) {
        if (now >= housekeepingAt) {
            housekeeping.dueBy(now);
            // At random, so that a table's tasks neither all tidy at once nor miss it through frequent restarts.
            housekeepingAt = now + random.nextInt(HOUSEKEEPING_WITHIN_MS);
        }
        catalog.tick(now);
        housekeeping.tick(now);
    }
}
