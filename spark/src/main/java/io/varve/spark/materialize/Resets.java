package io.varve.spark.materialize;

import java.io.Serializable;
import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table's newest snapshot and last truncate, which void the events before them. In a partition that holds the
 * snapshot or the truncate, offsets say which those are. In any other, positions must.
 */
final class Resets implements Serializable {
    private final Map<Integer, Track> tracks;
    private final boolean kafkaOrder;
    private final @Nullable Place snapshot;
    private final @Nullable Place truncate;

    Resets(Map<Integer, Track> tracks, boolean kafkaOrder) {
        this.tracks = Map.copyOf(tracks);
        this.kafkaOrder = kafkaOrder;
        // By time first: a database that was restored takes its snapshot at a lower position.
        snapshot = all(Track::snapshot)
                .max(Comparator.comparingLong(Place::time).thenComparing(Place::compareInLog))
                .orElse(null);
        truncate = all(Track::truncate)
                .filter(place -> !isBeforeSnapshot(Op.TRUNCATE, place))
                .max(Place::compareInLog)
                .orElse(null);
    }

    boolean voids(Op op, Place place) {
        return isBeforeSnapshot(op, place) || isBeforeTruncate(op, place);
    }

    /** Whether the partition has any event that still counts. */
    boolean spares(Track track) {
        return track.last() != null && !voids(track.lastOp(), track.last());
    }

    boolean areThoseOf(Resets other) {
        return same(snapshot, other.snapshot) && same(truncate, other.truncate);
    }

    private boolean isBeforeSnapshot(Op op, Place place) {
        if (snapshot == null) {
            return false;
        }
        Place own = track(place).snapshot();
        if (kafkaOrder && own != null && same(own, snapshot)) {
            return place.offset() < own.offset();
        } else if (op == Op.SNAPSHOT) {
            return !same(place, snapshot);
        }
        // A transaction that was open during the snapshot has a lower position, but commits later.
        return place.compareInLog(snapshot) < 0 && place.time() <= snapshot.time();
    }

    private boolean isBeforeTruncate(Op op, Place place) {
        if (truncate == null) {
            return false;
        }
        Place own = track(place).truncate();
        if (kafkaOrder && own != null && same(own, truncate)) {
            return place.offset() < own.offset();
        }
        return op == Op.SNAPSHOT
                || (place.compareInLog(truncate) < 0 && (op.isStreamed() || place.time() <= truncate.time()));
    }

    private Track track(Place place) {
        return tracks.getOrDefault(place.partition(), Track.NONE);
    }

    private Stream<Place> all(Function<Track, @Nullable Place> kind) {
        return tracks.values().stream().map(kind).filter(Objects::nonNull);
    }

    private static boolean same(@Nullable Place one, @Nullable Place other) {
        return (one == null || other == null) ? (one == null && other == null) : one.compareInLog(other) == 0;
    }
}
