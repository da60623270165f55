package io.varve.connector.offsets;

import io.varve.connector.background.Job;
import io.varve.connector.config.TableConfig;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Clock;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.apache.kafka.connect.errors.ConnectException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Enters source partitions in a table under this connector's name, and finds the offsets to go on from.
 *
 * <p>The state that it gives has nothing pending. Records below its offsets will be skipped and then acknowledged, which
 * is safe only once readers see them.
 */
final class ClaimJob implements Job {
    private static final Logger LOG = LoggerFactory.getLogger(ClaimJob.class);

    /** Starts the name of the property that holds when a connector last lost partitions to another. */
    private static final String TAKEN_FROM = "taken.from.";

    private final Table table;
    private final TableConfig config;
    private final Owner owner;
    private final Clock clock;
    private final List<SourcePartition> sources;
    private final Consumer<TableState> then;
    private @Nullable TableState claimed;

    ClaimJob(
            Table table,
            TableConfig config,
            Owner owner,
            Clock clock,
            List<SourcePartition> sources,
            Consumer<TableState> then) {
        this.table = table;
        this.config = config;
        this.owner = owner;
        this.clock = clock;
        this.sources = sources;
        this.then = then;
    }

    @Override
    public void run() {
        Tables.refuseOtherFormats(table);
        table.create(config.layout());
        TableState state;
        do {
            state = table.update(this::plan);
        } while (!state.isFullyVisible() && !publishLeavesOffsets(state));
        claimed = state;
    }

    /** False if the offsets moved meanwhile: a repair may have undone the very entries that were pending. */
    private boolean publishLeavesOffsets(TableState before) {
        TableState after = PendingCommits.of(table).publish(pending -> pending.version() <= before.version());
        return sources.stream().allMatch(source -> after.progress(source).equals(before.progress(source)));
    }

    private Update plan(TableState state) {
        Map<SourcePartition, Progress> taken = new LinkedHashMap<>();
        Map<String, String> properties = new HashMap<>(config.storedProperties());
        for (SourcePartition source : sources) {
            Progress progress = state.progress(source);
            if (!progress.owner().equals(owner.name())) {
                if (!progress.owner().isEmpty()) {
                    if (wasReplaced(state)) {
                        throw takenOver(progress.owner(), source, table.store().url());
                    }
                    properties.put(TAKEN_FROM + progress.owner(), Long.toString(clock.millis()));
                    LOG.warn(
                            "Connector {} takes over {} in {} from connector {}. If that one still runs, it will fail.",
                            owner.name(),
                            source,
                            table.store().url(),
                            progress.owner());
                }
                taken.put(source, progress.withOwner(owner.name()));
            }
        }
        return new Update(null, null, taken, properties);
    }

    /**
     * Whether another connector has taken over since this task started. The partitions of a task that failed for that
     * reason go to its siblings, which must not take them back.
     */
    private boolean wasReplaced(TableState state) {
        String time = state.properties().get(TAKEN_FROM + owner.name());
        return time != null && Long.parseLong(time) >= owner.startedAt();
    }

    static ConnectException takenOver(String connector, SourcePartition source, String url) {
        return new ConnectException("Connector " + connector + " has taken over " + source + " in " + url
                + ". Delete one of the two connectors; or, if they read different clusters, give each its own"
                + " source.id.");
    }

    @Override
    public void done() {
        then.accept(Objects.requireNonNull(claimed));
    }
}
