package io.varve.connector.simulation;

import io.varve.store.MemoryStore;
import io.varve.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * All that can happen to a request on its way to the store and back. Others act in the middle of a request by being run
 * from inside it, on the same thread, which is how a process freezes at any point and wakes up as a zombie.
 */
final class Network {
    private static final Set<String> WRITES = Set.of("create", "replace", "delete", "complete", "abort", "upload");

    private final double faults;
    private final double freezes;
    private final Random random;
    private final Consumer<String> trace;
    private final Runnable othersAct;
    private final Consumer<String> afterWrite;
    private final List<Runnable> underWay = new ArrayList<>();
    private boolean healthy = true;
    private boolean down;
    private boolean breaksWriters;

    /**
     * @param faults the chance that a request goes wrong
     * @param freezes the chance that others act while a request is under way
     */
    Network(
            double faults,
            double freezes,
            Random random,
            Consumer<String> trace,
            Runnable othersAct,
            Consumer<String> afterWrite) {
        this.faults = faults;
        this.freezes = freezes;
        this.random = random;
        this.trace = trace;
        this.othersAct = othersAct;
        this.afterWrite = afterWrite;
    }

    void healthy(boolean isHealthy) {
        healthy = isHealthy;
        down = false;
    }

    void down(boolean isDown) {
        down = isDown;
    }

    /** Whether a worker's request may fail in a way that no retry is meant for, before or after it has arrived. */
    void breaksWriters(boolean breaks) {
        breaksWriters = breaks;
    }

    /** Lets a request arrive that its sender gave up on. */
    void deliverOne() {
        if (!underWay.isEmpty()) {
            underWay.remove(random.nextInt(underWay.size())).run();
        }
    }

    void deliverAll() {
        while (!underWay.isEmpty()) {
            deliverOne();
        }
    }

    MemoryStore.Interceptor of(Process process) {
        return new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                return request(process, operation, path, call);
            }
        };
    }

    private <T> T request(Process process, String operation, String path, Supplier<T> call) {
        process.checkAlive();
        if (path.contains("probe")) {
            return call.get();
        }
        boolean write = WRITES.contains(operation);
        Supplier<T> arrive = () -> {
            T answer = call.get();
            trace.accept(process + " " + operation + " " + path + (answer instanceof Boolean ? " " + answer : ""));
            if (write) {
                afterWrite.accept(path);
            }
            return answer;
        };
        if (healthy) {
            return arrive.get();
        }
        if (random.nextDouble() < freezes) {
            othersAct.run();
            process.checkAlive();
        }
        if (down) {
            throw outage(process, "503");
        }
        // Log entries are where the protocol is decided, so their puts get more than their share.
        double chance = faults * (operation.equals("create") ? 3 : write ? 1 : 0.3);
        return random.nextDouble() < chance ? goWrong(process, write, arrive) : arrive.get();
    }

    private <T> T goWrong(Process process, boolean write, Supplier<T> arrive) {
        if (breaksWriters && process.toString().startsWith("worker") && random.nextBoolean()) {
            if (random.nextBoolean()) {
                arrive.get();
            }
            trace.accept(process + " fails for good");
            throw new IllegalStateException("The store's client is broken");
        }
        switch (random.nextInt(8)) {
            case 0 -> {
                throw crash(process);
            }
            case 1 -> {
                arrive.get();
                throw crash(process);
            }
            case 2, 3 -> {
                arrive.get();
                throw outage(process, "reply lost");
            }
            case 4, 5 -> {
                if (write) {
                    underWay.add(arrive::get);
                }
                throw outage(process, "timed out, still on its way");
            }
            case 6 -> {
                // The client's own retry, after a first try whose reply was lost.
                arrive.get();
                othersAct.run();
                process.checkAlive();
                return arrive.get();
            }
            default -> throw outage(process, "503");
        }
    }

    private Process.Killed crash(Process process) {
        trace.accept(process + " crashes");
        process.kill();
        return new Process.Killed();
    }

    private StoreException outage(Process process, String what) {
        trace.accept(process + " fails: " + what);
        return new StoreException(what, true, null);
    }
}
