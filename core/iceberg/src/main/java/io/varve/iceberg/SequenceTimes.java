package io.varve.iceberg;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.iceberg.TableMetadata;

/**
 * When a table's sequence numbers were committed. Retention needs that long after the snapshots have expired, so a table
 * property keeps a few samples, which lie further apart the older they are. A time is never too early.
 */
final class SequenceTimes {
    static final String PROPERTY = "varve.commit-times";

    private static final Duration BETWEEN_SAMPLES = Duration.ofHours(1);
    private static final int MOST_SAMPLES = 48;
    private static final Pattern SAMPLE = Pattern.compile("(\\d{1,18}):(\\d{1,18})");

    private final NavigableMap<Long, Instant> times;

    SequenceTimes(TableMetadata table) {
        times = samples(table);
        table.snapshots().forEach(snapshot -> times.put(snapshot.sequenceNumber(), Summaries.time(snapshot)));
    }

    /** The time of this sequence number, or else of the next that is known. */
    Instant of(long sequenceNumber) {
        Map.Entry<Long, Instant> next = times.ceilingEntry(sequenceNumber);
        return (next == null ? times.lastEntry() : next).getValue();
    }

    /** The property's value for a commit, if a sample is due. */
    static Optional<String> sampled(TableMetadata table, long sequenceNumber, Instant now) {
        NavigableMap<Long, Instant> samples = samples(table);
        if (!samples.isEmpty() && now.isBefore(samples.lastEntry().getValue().plus(BETWEEN_SAMPLES))) {
            return Optional.empty();
        }
        samples.put(sequenceNumber, now);
        if (samples.size() > MOST_SAMPLES) {
            samples.remove(leastMissed(new ArrayList<>(samples.entrySet()), now));
        }
        return Optional.of(samples.entrySet().stream()
                .map(sample -> sample.getKey() + ":" + sample.getValue().toEpochMilli())
                .collect(Collectors.joining(",")));
    }

    /** The sample whose neighbours are closest together, for their age. */
    private static long leastMissed(List<Map.Entry<Long, Instant>> samples, Instant now) {
        int best = 1;
        double leastGap = Double.MAX_VALUE;
        for (int i = 1; i < samples.size() - 1; i++) {
            Instant before = samples.get(i - 1).getValue();
            double gap = (double) Duration.between(before, samples.get(i + 1).getValue())
                            .toMillis()
                    / Duration.between(before, now).toMillis();
            if (gap < leastGap) {
                leastGap = gap;
                best = i;
            }
        }
        return samples.get(best).getKey();
    }

    private static NavigableMap<Long, Instant> samples(TableMetadata table) {
        NavigableMap<Long, Instant> samples = new TreeMap<>();
        SAMPLE.matcher(table.property(PROPERTY, ""))
                .results()
                .forEach(sample -> samples.put(
                        Long.parseLong(sample.group(1)), Instant.ofEpochMilli(Long.parseLong(sample.group(2)))));
        return samples;
    }
}
