package io.varve.table.retention;

import io.varve.common.Quantities;
import io.varve.table.Table;
import io.varve.table.TableState;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * How long a table keeps its rows and its old versions. The sink stores it in the table's properties, under its own
 * keys, so that every task and {@code varve maintain} go by the same one.
 *
 * @param rows time partitions that ended longer ago are removed; empty to keep all
 * @param grace no file is removed sooner after it was written, in case its partition's time is wrong
 * @param history versions that were superseded longer ago are removed; empty to leave that to the table format
 */
public record RetentionPolicy(Optional<Duration> rows, Duration grace, Optional<Duration> history) {
    public static final String RETENTION = "retention.ms";
    public static final String GRACE = "retention.grace.ms";
    public static final String HISTORY = "history.retention.ms";
    public static final Duration DEFAULT_GRACE = Duration.ofDays(7);

    /** A thousand years. */
    public static final long MAX_MILLIS = Duration.ofDays(365_000).toMillis();

    private static final Duration LONGEST_COMMIT = Duration.ofDays(7);

    /** An upsert table replaces files all the time, so it would grow without end if it kept them. */
    private static final Duration DEFAULT_UPSERT_HISTORY = Duration.ofHours(1);

    /** The policy in force in a table: the stored one, with the default for its history. It may make a request. */
    public static RetentionPolicy of(Table table, TableState state) {
        RetentionPolicy stored = storedIn(state);
        return state.layout().upserts()
                ? new RetentionPolicy(
                        Optional.empty(), stored.grace, stored.history.or(() -> Optional.of(DEFAULT_UPSERT_HISTORY)))
                : new RetentionPolicy(stored.rows, stored.grace, stored.history.or(table::defaultHistoryRetention));
    }

    /** The policy that is stored in a table. */
    public static RetentionPolicy storedIn(TableState state) {
        return new RetentionPolicy(
                duration(state, RETENTION), duration(state, GRACE).orElse(DEFAULT_GRACE), storedHistory(state));
    }

    public static Optional<Duration> storedHistory(TableState state) {
        return duration(state, HISTORY);
    }

    /** The table properties that store this policy. An empty value removes one. */
    public Map<String, String> properties() {
        return Map.of(RETENTION, text(rows), GRACE, text(rows.map(set -> grace)), HISTORY, text(history));
    }

    /** A file from before this time that no version names belongs to no running commit or job. */
    public Instant unreferencedBefore(Instant now) {
        return now.minus(Collections.max(List.of(LONGEST_COMMIT, history.orElse(Duration.ZERO))));
    }

    /** The shortest of the periods that apply; empty if nothing is ever removed. */
    public Optional<Duration> shortestPeriod() {
        return Stream.of(rows, rows.map(set -> grace), history)
                .flatMap(Optional::stream)
                .min(Comparator.naturalOrder());
    }

    private static Optional<Duration> duration(TableState state, String key) {
        return Optional.ofNullable(state.properties().get(key))
                .map(text -> Duration.ofMillis(Quantities.number(key, text, 0, MAX_MILLIS)));
    }

    private static String text(Optional<Duration> duration) {
        return duration.map(set -> Long.toString(set.toMillis())).orElse("");
    }
}
