package io.varve.connector.simulation;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.connector.metrics.TaskMetricsMXBean;
import io.varve.delta.KernelCheck;
import io.varve.table.ExpiredFileException;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.offsets.Pause;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.Predicate;

/** One run: workers, Kafka and a store, driven through seeded trouble and then left in peace to finish. */
final class World extends Cluster {
    private static final int STEPS = 170;
    private static final int ENDING_STEPS = 40;
    private static final int DEEPEST = 2;

    final Scenario scenario;
    final Kafka kafka;
    final Invariants invariants;
    final Fates fates;

    private final Operator operator = new Operator(this);
    private Predicate<RuntimeException> expectedFailure = failure -> false;
    private int expectedFailures;
    private boolean operatorIsAway;
    private int depth;
    private boolean uploadsExpired;

    World(long seed, String tableFormat) {
        this(seed, tableFormat, false);
    }

    /** @param rescues whether conflicting values are rescued, whatever the seed's scenario would do with them */
    World(long seed, String tableFormat, boolean rescues) {
        super(seed);
        scenario = Scenario.random(tableFormat, random);
        kafka = new Kafka(scenario, random, clock);
        group = new Group(scenario.partitions(), random);
        config.putAll(scenario.config());
        if (rescues) {
            config.put("on.schema.conflict", "rescue");
        }
        fates = new Fates(scenario, kafka, rescues);
        invariants = new Invariants(this);
        network = new Network(
                scenario.faults(), scenario.freezes(), random, this::trace, this::interrupt, invariants::written);
    }

    void run() {
        run(scenario, () -> {
            boolean intolerant = scenario.pauses() && random.nextBoolean();
            if (intolerant) {
                config.put("errors.tolerance", "none");
            }
            for (int worker = 0; worker < scenario.workers(); worker++) {
                group.members().add(startWorker());
            }
            group.rebalance();
            if (scenario.watermark()) {
                // A table cannot know of a topic's last partitions until their task has entered them.
                calmRounds(4);
            }
            network.breaksWriters(scenario.pauses());
            trouble(STEPS);
            network.breaksWriters(false);
            if (intolerant) {
                config.put("errors.tolerance", "all");
                List.copyOf(group.members()).forEach(SimulatedWorker::stop);
            }
            settle();
            operatorIsAway = true;
            switch (scenario.ending()) {
                case RECREATED_TOPIC -> recreateTopic();
                case DAMAGED_LOG -> damageLog();
                case OVERWRITTEN_COMMIT -> overwriteCommit();
                case NONE -> {}
            }
            for (String table : scenario.tables()) {
                Tables.find(new TableLocation(lake, table), Map.of(), tableContext("auditor"))
                        .flatMap(Table::state)
                        .map(TableState::schema)
                        .ifPresent(schema -> fates.check(table, schema));
                if (scenario.tableFormat().equals("delta")) {
                    KernelCheck.assertAgrees(lake.child(table));
                }
            }
        });
    }

    private void trouble(int steps) {
        trouble(steps, () -> {
            step();
            invariants.check();
        });
    }

    /** No record of the new topic may be acknowledged or written until the remedy, which must then load them all. */
    private void recreateTopic() {
        trace("the topic is recreated");
        killAll();
        int oldEvents = kafka.events().size();
        kafka.recreateTopic();
        expectedFailure = failure -> failure.getMessage().contains("source.id");
        replaceTheDead();
        trouble(ENDING_STEPS);
        for (int round = 0; expectedFailures == 0; round++) {
            Invariants.require(round < 3 * oldEvents + 20, "No task noticed", "the recreated topic");
            kafka.produce(0, Scenario.TOPIC, Event.Kind.ROW, false);
            kafka.produce(0, Scenario.TOPIC, Event.Kind.ROW, false);
            replaceTheDead();
            calmRounds(1);
        }
        killAll();
        config.put("source.id", "second");
        remedied("a recreated topic");
    }

    /** Tasks that find a damaged log must write nothing over it or after it, and go on once it is restored. */
    private void damageLog() {
        String table = scenario.tables().get(0);
        killAll();
        List<String> entries = invariants.entries(table);
        // A Delta version needs all since the last checkpoint; a directory table's newest entry stands alone.
        boolean hole = scenario.tableFormat().equals("delta");
        int version = entries.size() - (hole ? 2 : 1);
        if (hole && (version % 10 == 0 || (version + 1) % 10 == 0)) {
            return;
        }
        String path = table + "/" + entries.get(version);
        byte[] whole = lake.read(path).orElseThrow();
        trace(path + " is damaged");
        if (hole) {
            lake.delete(path);
        } else {
            lake.replace(path, Arrays.copyOf(whole, whole.length / 2));
        }
        expectedFailure = failure -> failure.getCause() instanceof TableException;
        kafka.produce(0, table, Event.Kind.ROW, false);
        replaceTheDead();
        trouble(ENDING_STEPS);
        replaceTheDead();
        calmRounds(6);
        Invariants.require(
                invariants.entries(table).equals(entries) && lake.stat(path).isPresent() != hole,
                "A task built on the damaged log",
                path);
        killAll();
        lake.replace(path, whole);
        remedied("a damaged log");
    }

    /** Another engine overwrites a Delta table's last append, whose acknowledged records must then be loaded again. */
    private void overwriteCommit() {
        String table = scenario.tables().get(0);
        List<String> entries = invariants.entries(table);
        int version = entries.size() - 1;
        String path = table + "/" + entries.get(version);
        // A checkpoint of that version would keep the commit's files.
        if (version % 10 == 0 || !new String(lake.read(path).orElseThrow(), UTF_8).contains("STREAMING UPDATE")) {
            return;
        }
        trace(path + " is overwritten");
        if (random.nextBoolean()) {
            killAll();
        }
        invariants.overwriting(table, entries.get(version));
        lake.replace(path, "{\"commitInfo\":{\"operation\":\"VACUUM START\"}}".getBytes(UTF_8));
        invariants.written(path);
        expectedFailure = failure -> failure.getMessage().contains("restart the task, which loads those records again");
        trouble(ENDING_STEPS);
        killAll();
        remedied("an overwritten commit");
    }

    private void remedied(String trouble) {
        if (expectedFailures > 0) {
            reached(trouble);
        }
        expectedFailure = failure -> false;
        settle();
    }

    private void step() {
        int dice = random.nextInt(100);
        if (dice < 34) {
            group.any().iterate();
        } else if (dice < 62) {
            group.any().runBackground();
        } else if (dice < 76) {
            kafka.produceAtRandom();
        } else if (dice < 85) {
            passTime();
        } else if (dice < 88) {
            replaceTheDead();
        } else if (dice < 90) {
            network.deliverOne();
            network.down(false);
        } else if (dice < 95) {
            troubleTheGroup();
        } else {
            troubleTheStore();
        }
    }

    private void passTime() {
        if (random.nextInt(8) > 0) {
            clock.advance(random.nextInt(4_000));
        } else if (scenario.idle() && depth == 0) {
            // A quiet topic: the workers keep polling, so their partitions turn idle.
            for (int poll = 0; poll < 12; poll++) {
                clock.advance(3_000);
                for (SimulatedWorker worker : List.copyOf(group.members())) {
                    worker.iterate();
                    worker.runBackground();
                }
            }
        } else {
            clock.advance(40_000);
        }
    }

    private void troubleTheStore() {
        String table = scenario.tables().get(random.nextInt(scenario.tables().size()));
        int dice = random.nextInt(40);
        if (dice < 3) {
            network.down(true);
        } else if (operatorIsAway) {
            return;
        } else if (dice < 14 && scenario.expiry()) {
            operator.repair(table);
        } else if (dice < 32 && scenario.rewrites()) {
            operator.compact(table);
        } else if (dice < 38 && scenario.reloads() && depth == 0) {
            network.healthy(true);
            operator.reload(table);
            network.healthy(false);
        } else if (dice == 39 && depth == 0) {
            longPause(table);
        }
    }

    /** What others do while one request is under way. */
    private void interrupt() {
        if (scenario.expiry() && random.nextInt(6) == 0 && lake.expire(upload -> random.nextBoolean()) > 0) {
            trace("uploads expire");
            uploadsExpired = true;
        }
        if (depth < DEEPEST) {
            depth++;
            for (int steps = depth == 1 && random.nextInt(8) == 0 ? 40 : 1 + random.nextInt(3); steps > 0; steps--) {
                step();
            }
            depth--;
        }
    }

    /** Everything is down for long enough that marks settle, or that clean-up has work. No process sleeps that long. */
    private void longPause(String table) {
        killAll();
        network.deliverAll();
        if (scenario.watermark() || random.nextBoolean()) {
            clock.advance(Duration.ofMinutes(11).toMillis());
            return;
        }
        if (random.nextInt(3) == 0) {
            network.healthy(true);
            operator.pad(table);
            network.healthy(false);
        }
        clock.advance(Duration.ofDays(15).toMillis());
        operator.cleanUp(table);
    }

    private void settle() {
        trace("all is calm");
        long completeBefore = clock.millis();
        clock.advance(70_000);
        if (!scenario.idle()) {
            // Moves the watermark on; and behind a router, only a record makes a task look at a table.
            for (int partition = 0; partition < scenario.partitions(); partition++) {
                for (String table : scenario.tables()) {
                    kafka.produce(partition, table, Event.Kind.ROW, false);
                }
            }
        }
        String owed = "";
        for (int round = 0; round < 120 && owed != null; round++) {
            if (uploadsExpired) {
                scenario.tables().forEach(operator::repair);
            }
            replaceTheDead();
            calmRounds(1);
            owed = invariants.owed(completeBefore);
            if (owed == null
                    && group.members().stream().anyMatch(w -> w.metrics().getBufferMemoryBytes() != 0)) {
                owed = "A task holds memory with nothing to write";
            }
            if (owed == null && scenario.pauses() && isStillPaused()) {
                owed = "A table is still shown as paused";
            }
        }
        if (owed != null) {
            throw new AssertionError(owed);
        }
    }

    /** Behind a router, a table's note stays until a record makes a task look at it. */
    private boolean isStillPaused() {
        return group.members().stream().anyMatch(worker -> worker.metrics().getPausedTables() > 0)
                || (!scenario.routed()
                        && Tables.find(new TableLocation(lake, Scenario.TOPIC), Map.of(), tableContext("auditor"))
                                .flatMap(Table::state)
                                .filter(state -> !Pause.in(state).isEmpty())
                                .isPresent());
    }

    /** In an ending, a pause stands for the failure that a task would otherwise have. */
    private void tablePaused() {
        reached("a paused table");
        if (operatorIsAway) {
            expectedFailures++;
        }
    }

    private void calmRounds(int rounds) {
        for (int round = 0; round < rounds; round++) {
            for (SimulatedWorker worker : List.copyOf(group.members())) {
                do {
                    worker.iterate();
                    invariants.check();
                } while (worker.runBackground());
            }
            clock.advance(scenario.commitIntervalMs() / 2);
        }
    }

    /** Only an expired upload and the endings need an operator. A task must come through all other trouble by itself. */
    @Override
    void taskFailed(Process process, RuntimeException failure) {
        trace(process + " fails: " + failure.getMessage());
        if (expectedFailure.test(failure)) {
            expectedFailures++;
        } else if (!uploadsExpired || !(failure.getCause() instanceof ExpiredFileException)) {
            throw new AssertionError("A task failed: " + failure.getMessage(), failure);
        }
    }

    @Override
    int partitions() {
        return scenario.partitions();
    }

    @Override
    List<Fetched> fetch(int partition, long from, int most) {
        return kafka.fetch(partition, from, most).stream()
                .map(event -> new Fetched(
                        partition,
                        event.offset(),
                        event.kind() == Event.Kind.DROPPED_BY_TRANSFORM ? null : event.toRecord(scenario)))
                .toList();
    }

    @Override
    long groupOffset(int partition) {
        return kafka.groupOffset(partition);
    }

    @Override
    void commitGroupOffset(int partition, long offset) {
        kafka.commit(partition, offset);
    }

    @Override
    WorkerContext newConsumer(IntFunction<String> assignment) {
        return new WorkerContext(
                kafka.deadLetters(),
                id -> fates.reported(id, assignment.apply(kafka.events().get(id).partition())));
    }

    @Override
    void polled(TaskMetricsMXBean metrics) {
        if (metrics.getBufferDiskBytes() > 0) {
            reached("a spill");
        }
        if (metrics.getPausedTables() > 0) {
            tablePaused();
        }
    }
}
