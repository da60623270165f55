package io.varve.benchmarks;

import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** Makes a store in memory as slow as a distant one. */
final class Latency {
    private Latency() {}

    /** The call takes effect halfway through the round trip, so that racing writers can overtake each other. */
    static <T> T around(Duration roundTrip, Supplier<T> call) {
        LockSupport.parkNanos(roundTrip.toNanos() / 2);
        T answer = call.get();
        LockSupport.parkNanos(roundTrip.toNanos() / 2);
        return answer;
    }
}
