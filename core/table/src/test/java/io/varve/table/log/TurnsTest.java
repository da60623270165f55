package io.varve.table.log;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.table.TableContext;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TurnsTest {
    @Test
    void onlyAWriterThatHadToWaitStandsBackAndNeverForLong() {
        List<Long> waits = new ArrayList<>();
        Turns turns = new Turns(new TableContext(
                "test", Clock.fixed(Instant.EPOCH, ZoneOffset.UTC), new Random(1), waits::add, Runnable::run));
        for (long waitedMs : new long[] {0, 4_000, 3_600_000, 0}) {
            turns.landedAfter(waitedMs);
            turns.await();
        }
        assertThat(waits).containsExactly(3_200L, 10_000L);
    }
}
