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
    void theWaitAfterARaceFollowsTheLengthOfATryAndShrinksUntilTheCrowdProvesLarge() {
        assertThat(longestWait(0, 1)).isBetween(18L, 20L);
        assertThat(longestWait(500, 1)).isBetween(1_900L, 2_000L);
        assertThat(longestWait(500, 10)).isBetween(18L, 20L);
        assertThat(longestWait(50, 100)).isBetween(1_500L, 1_600L);
        assertThat(longestWait(5_000, 100)).isBetween(9_000L, 10_000L);
    }

    private static long longestWait(long tryMs, int losses) {
        Random random = new Random(1);
        return LongStream.generate(() -> {
                    Backoff backoff = Backoff.forRaces(CLOCK, random);
                    for (int lost = 1; lost < losses; lost++) {
                        backoff.lostRace(NOW - tryMs);
                    }
                    return backoff.lostRace(NOW - tryMs);
                })
                .limit(500)
                .max()
                .orElseThrow();
    }
}
