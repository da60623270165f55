package io.varve.connector.partition;

import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Turns epoch milliseconds into a zone's wall-clock milliseconds and back, without the objects that java.time needs. */
final class WallClock {
    private static final Instant TABLE_END = Instant.parse("2100-01-01T00:00:00Z");
    private static final long DAY = 86_400_000;

    private final ZoneRules rules;

    /** Offset {@code i} holds from start {@code i} to the next start. After the last start the rules must be asked. */
    private final long[] starts;

    private final long[] offsets;
    private int period;

    WallClock(ZoneId zone) {
        rules = zone.getRules();
        List<ZoneOffsetTransition> changes = new ArrayList<>();
        ZoneOffsetTransition change = rules.nextTransition(Instant.ofEpochMilli(Long.MIN_VALUE));
        while (change != null && change.getInstant().isBefore(TABLE_END)) {
            changes.add(change);
            change = rules.nextTransition(change.getInstant());
        }
        starts = new long[changes.size() + 2];
        offsets = new long[changes.size() + 1];
        starts[0] = Long.MIN_VALUE;
        for (int i = 0; i < offsets.length; i++) {
            starts[i + 1] = i < changes.size() ? changes.get(i).getInstant().toEpochMilli() : TABLE_END.toEpochMilli();
            offsets[i] = offsetByRules(starts[i + 1] - 1);
        }
    }

    long fromEpoch(long millis) {
        return millis + offset(millis);
    }

    /** In a repeated hour the earlier time is taken, which cannot move a watermark ahead too soon. */
    long toEpoch(long wallClock) {
        long offset = offset(wallClock - DAY);
        if (offset == offset(wallClock + DAY)) {
            return wallClock - offset;
        }
        LocalDateTime time = LocalDateTime.ofInstant(Instant.ofEpochMilli(wallClock), ZoneOffset.UTC);
        ZoneOffsetTransition change = rules.getTransition(time);
        return change != null && change.isGap()
                ? change.getInstant().toEpochMilli()
                : wallClock - 1000L * rules.getOffset(time).getTotalSeconds();
    }

    private long offset(long millis) {
        if (millis < starts[period] || millis >= starts[period + 1]) {
            if (millis >= starts[offsets.length]) {
                return offsetByRules(millis);
            }
            int found = Arrays.binarySearch(starts, millis);
            period = found >= 0 ? found : -found - 2;
        }
        return offsets[period];
    }

    private long offsetByRules(long millis) {
        return 1000L * rules.getOffset(Instant.ofEpochMilli(millis)).getTotalSeconds();
    }
}
