package io.varve.common;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BackoffTest {
    private static final long NOW = 1_000_000;
    private static final Clock CLOCK = Clock.fixed(Instant.ofEpochMilli(NOW), ZoneOffset.UTC);

    @Test
    void doublesUpToItsLimitHoweverLongTheOutageAndStartsAgainAfterASuccess() {
        Backoff backoff = new Backoff(CLOCK, new Random(1), 200, 30_000);

        for (long window = 200, tries = 0; tries < 2000; tries++, window = Math.min(30_000, 2 * window)) {
            long waitMs = backoff.failed();
            assertThat(waitMs).isBetween(window / 2, window);
            assertThat(backoff.isWaiting(NOW + waitMs - 1)).isTrue();
            assertThat(backoff.isWaiting(NOW + waitMs)).isFalse();
        }

        backoff.succeeded();
        assertThat(backoff.isWaiting(NOW)).isFalse();
        assertThat(backoff.failed()).isBetween(100L, 200L);
    }

    @Test
    void theWaitAfterARaceFollowsTheLengthOfATry() {
        assertThat(longestOfManyWaits(0)).isBetween(600L, 640L);
        assertThat(longestOfManyWaits(50)).isBetween(6_000L, 6_400L);
        assertThat(longestOfManyWaits(5_000)).isBetween(9_000L, 10_000L);
    }

    private static long longestOfManyWaits(long tryMs) {
        Backoff backoff = Backoff.forRaces(CLOCK, new Random(1));
        return LongStream.generate(() -> backoff.lostRace(NOW - tryMs))
                .limit(500)
                .max()
                .orElseThrow();
    }
}
