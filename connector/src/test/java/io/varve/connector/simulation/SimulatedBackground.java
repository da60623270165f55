package io.varve.connector.simulation;

import io.varve.connector.background.Background;
import io.varve.testkit.ManualClock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executor;
import java.util.function.Supplier;

/** A task's background work, run only when the simulation says so. */
final class SimulatedBackground implements Background {
    private final Random random;
    private final ManualClock clock;
    private final List<Supplier<Runnable>> queued = new ArrayList<>();
    private final ArrayDeque<Runnable> steps = new ArrayDeque<>();
    private boolean working;

    SimulatedBackground(Random random, ManualClock clock) {
        this.random = random;
        this.clock = clock;
    }

    @Override
    public void submit(Lane lane, Supplier<Runnable> work) {
        queued.add(work);
    }

    /** Returns false if there is nothing to do, or this is called from within the task's own work. */
    boolean work() {
        if (working || queued.isEmpty()) {
            return false;
        }
        working = true;
        steps.add(queued.remove(random.nextInt(queued.size())).get());
        working = false;
        return true;
    }

    boolean isWorking() {
        return working;
    }

    @Override
    public boolean collect(long waitMillis) {
        if (steps.isEmpty() && waitMillis > 0 && (random.nextInt(4) == 0 || !work())) {
            // The store is slow: long enough, now and then, for a close to give up on it.
            clock.advance(random.nextInt(12) == 0 ? 30_000 : waitMillis);
        }
        boolean any = !steps.isEmpty();
        while (!steps.isEmpty()) {
            steps.remove().run();
        }
        return any;
    }

    @Override
    public Executor uploads() {
        return Runnable::run;
    }

    @Override
    public void close() {
        queued.clear();
    }
}
