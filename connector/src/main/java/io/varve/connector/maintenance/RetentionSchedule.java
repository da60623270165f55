package io.varve.connector.maintenance;

import io.varve.connector.background.Background;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.retention.Retention;
import io.varve.table.retention.RetentionPolicy;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Removes a table's old rows and old versions in the background. It goes by the policy in the table's log, which the
 * task has stored there before it first reads the table. Every task of a table does this, and none needs the others.
 */
final class RetentionSchedule {
    private static final Logger LOG = LoggerFactory.getLogger(RetentionSchedule.class);
    private static final long LEAST_INTERVAL_MS = 2_000;
    private static final long MOST_INTERVAL_MS = 3_600_000;

    private final Table table;
    private final TableContext context;
    private final RetriedAction action;
    private volatile @Nullable TableState lastRead;
    private boolean active;
    private long nextAt;

    RetentionSchedule(Table table, Background background, TableContext context) {
        this.table = table;
        this.context = context;
        action = new RetriedAction(
                background,
                context,
                this::run,
                e -> LOG.warn(
                        "Cannot apply retention to {} now, and will try again: {}",
                        table.store().url(),
                        e.getMessage()));
    }

    /** Asks for a run about ten times in the policy's shortest period, and at least hourly. */
    void tableRead(TableState state) {
        Optional<Duration> period = RetentionPolicy.storedIn(state).shortestPeriod();
        active = period.isPresent() || state.layout().upserts();
        lastRead = state;
        long now = context.clock().millis();
        // A table that keeps snapshots may have a default, which only the background can ask it for.
        if (now >= nextAt && (active || table.format().supports(Capability.SNAPSHOTS))) {
            action.dueBy(now);
            long interval = Math.max(
                    LEAST_INTERVAL_MS,
                    Math.min(MOST_INTERVAL_MS, period.map(Duration::toMillis).orElse(MOST_INTERVAL_MS) / 10));
            // Up to half early, so that the tasks of one table drift apart.
            nextAt = now + interval - context.random().nextLong(interval / 2);
        }
    }

    boolean isActive() {
        return active;
    }

    void tick(long now) {
        action.tick(now);
    }

    private void run() {
        TableState known = lastRead;
        if (known != null && RetentionPolicy.of(table, known).shortestPeriod().isPresent()) {
            table.state().ifPresent(this::apply);
        }
    }

    private void apply(TableState state) {
        Retention.Report removed = Retention.run(table, state, context, new ExpiredFileReader(), false);
        if (removed.files() > 0) {
            LOG.info(
                    "Retention removed {} files of {} bytes from {}",
                    removed.files(),
                    removed.bytes(),
                    table.store().url());
        }
        RetentionPolicy.of(table, state)
                .history()
                .ifPresent(
                        history -> table.expireHistory(context.clock().instant().minus(history), false));
    }

    /** Removes what crashed writers left. That lists the table, so it is done only with the rare clean-up. */
    void removeUnreferencedFiles() {
        table.state()
                .map(state -> RetentionPolicy.of(table, state))
                .filter(policy -> policy.history().isPresent())
                .ifPresent(policy -> table.removeUnreferencedFiles(
                        policy.unreferencedBefore(context.clock().instant()), false));
    }
}
