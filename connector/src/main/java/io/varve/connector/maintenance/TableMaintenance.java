package io.varve.connector.maintenance;

import io.varve.catalog.Catalog;
import io.varve.connector.background.Background;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import java.time.Clock;
import java.util.Optional;
import java.util.Random;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A table's clean-up, retention and catalog entry. Trouble with them never holds up a commit. */
public final class TableMaintenance {
    private static final Logger LOG = LoggerFactory.getLogger(TableMaintenance.class);
    private static final int CLEAN_UP_WITHIN_MS = 12 * 3_600_000;

    private final Clock clock;
    private final Random random;
    private final boolean hasCatalog;
    private final RetriedAction catalogSync;
    private final RetriedAction cleanUp;
    private final RetentionSchedule retention;
    private long cleanUpAt;

    public TableMaintenance(
            String name,
            Table table,
            Optional<Catalog> catalog,
            Background background,
            TableContext context,
            TableMetrics metrics) {
        clock = context.clock();
        random = context.random();
        hasCatalog = catalog.isPresent();
        catalogSync = new RetriedAction(
                background, context, () -> catalog.orElseThrow().sync(name, table), e -> {
                    metrics.add(Count.CATALOG_FAILURES, 1);
                    LOG.warn(
                            "The catalog is behind on table {}. The update failed, and will be tried again: {}",
                            name,
                            e.getMessage());
                });
        retention = new RetentionSchedule(table, background, context);
        cleanUp = new RetriedAction(
                background,
                context,
                () -> {
                    table.cleanUp();
                    retention.removeUnreferencedFiles();
                },
                e -> LOG.warn(
                        "Cannot clean up {} now, and will try again: {}",
                        table.store().url(),
                        e.getMessage()));
        cleanUpAt = clock.millis() + random.nextInt(CLEAN_UP_WITHIN_MS);
    }

    public void tableChanged(TableState state) {
        retention.tableRead(state);
        if (hasCatalog) {
            catalogSync.dueBy(clock.millis());
        }
    }

    /** Such a table needs a task's attention even if it gets no more records. */
    public boolean hasRetention() {
        return retention.isActive();
    }

    public boolean isCatalogBehind() {
        return catalogSync.isOwed(clock.millis());
    }

    /** Starts to bring the catalog up to date, unless it has just failed. Returns whether that is under way. */
    public boolean syncCatalog(long now) {
        return catalogSync.tick(now);
    }

    public void tick(long now) {
        if (now >= cleanUpAt) {
            cleanUp.dueBy(now);
            // At random, so that a table's tasks neither all clean up at once nor miss it through frequent restarts.
            cleanUpAt = now + random.nextInt(CLEAN_UP_WITHIN_MS);
        }
        catalogSync.tick(now);
        cleanUp.tick(now);
        retention.tick(now);
    }
}
