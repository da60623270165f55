package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import io.varve.embedded.Worker;
import io.varve.embedded.WorkerProcess;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;

/**
 * Two workers are killed and frozen while they write one steady topic to three tables: a directory table and a Delta
 * table on MinIO, and an Iceberg table on HDFS. The directories of the first two follow the wall clock, so a record that
 * is read again belongs to another file. A fault does not wait for the rebalance after the one before it.
 *
 * <p>{@code -Dvarve.chaos.faults=N} sets the length of the run, and {@code -Dvarve.chaos.seed} the order of its faults.
 */
@Full
@Isolated
class ChaosIT {
    private static final int FAULTS = Integer.getInteger("varve.chaos.faults", 4);
    private static final long SEED = Long.getLong("varve.chaos.seed", 1);
    private static final int SESSION_MS = 2_500;
    private static final int COMMIT_INTERVAL_MS = 1_500;
    private static final int TASKS = 2;
    private static final int FIRST_RECORDS = 100;

    private final Random random = new Random(SEED);
    private final Path classArchive = Rig.folder("classes").resolve("worker.jsa");
    private final List<Worker.Builder> settings = List.of(workerSettings(), workerSettings());
    private final List<WorkerProcess> workers = new ArrayList<>();
    private final Topic topic = Topic.create("chaos", 4);
    private final List<Sink> sinks = List.of(
            sink("chaos-s3", LakeUnderTest.minio()),
            sink("chaos-iceberg", LakeUnderTest.hdfs().iceberg()).set("partition.by", "hour($timestamp)"),
            sink("chaos-delta", LakeUnderTest.minio().delta()));

    @AfterEach
    void killWorkers() {
        workers.forEach(WorkerProcess::kill);
    }

    @Test
    void noRecordIsLostOrWrittenTwice() {
        topic.send(0, FIRST_RECORDS);
        startWorkers();
        long sent;
        try (SteadyFeed feed = new SteadyFeed(topic, FIRST_RECORDS)) {
            int victim = 0;
            for (int fault = 1; fault <= FAULTS; fault++) {
                // Mostly the one that has just taken the other's partitions over.
                victim = random.nextInt(4) == 0 ? victim : 1 - victim;
                awaitCommitBy(workers.get(victim));
                // Anywhere in the cycle of buffering, staging, committing and publishing.
                Wait.sleep(Duration.ofMillis(random.nextInt(COMMIT_INTERVAL_MS)));
                String kind = fault % 4 == 2 ? crash(victim) : freeze(victim);
                System.out.printf("%tT fault %d of %d: %s worker %d%n", LocalTime.now(), fault, FAULTS, kind, victim);
            }
            sent = feed.stop();
        }

        for (Sink sink : sinks) {
            sink.on(workers.get(0).api()).awaitNoLag();
            sink.api().awaitRunning(sink.name());
            assertThat(sink.api().taskStates(sink.name())).hasSize(TASKS);
        }
        sinks.forEach(sink -> sink.assertHolds(sent));
        System.out.printf(
                "%d faults, and %d batches lost to a rival task: each of %d records is once in each table%n",
                FAULTS,
                workers.stream()
                        .mapToLong(worker -> lines(worker, "Seeking back"))
                        .sum(),
                sent);
    }

    /** The first worker saves its loaded classes as it stops, which makes every later start much cheaper. */
    private void startWorkers() {
        try (WorkerProcess first = Rig.fork(
                settings.get(0), Built.newestKafka(), "-XX:ArchiveClassesAtExit=" + classArchive, "-Xlog:cds=off")) {
            sinks.forEach(sink -> sink.on(first.api()).post());
            sinks.forEach(Sink::awaitNoLag);
        }
        workers.add(start(0));
        workers.add(start(1));
    }

    private String crash(int victim) {
        workers.get(victim).kill();
        workers.set(victim, start(victim));
        return "killed";
    }

    /** The victim wakes in the midst of whatever it was doing, before or after the other has written its records. */
    private String freeze(int victim) {
        workers.get(victim).freeze();
        Wait.sleep(Duration.ofMillis(SESSION_MS + 500 + random.nextInt(2 * SESSION_MS)));
        workers.get(victim).thaw();
        return "froze";
    }

    /** So that each fault meets work under way. */
    private static void awaitCommitBy(WorkerProcess worker) {
        long before = lines(worker, "Committed version");
        Wait.until("a commit in " + worker.log(), () -> lines(worker, "Committed version") > before);
    }

    private static long lines(WorkerProcess worker, String text) {
        return Rig.log(worker).stream().filter(line -> line.contains(text)).count();
    }

    private WorkerProcess start(int worker) {
        return Rig.fork(settings.get(worker), Built.newestKafka(), "-XX:SharedArchiveFile=" + classArchive);
    }

    private Sink sink(String name, LakeUnderTest lake) {
        return new Sink(name, topic, lake)
                .set("table.name", name)
                .writingTo(name)
                .set("tasks.max", Integer.toString(TASKS))
                .set("commit.interval.ms", Integer.toString(COMMIT_INTERVAL_MS))
                .set("partition.by", "dt=date($now), hour($now), minute($now)");
    }

    private static Worker.Builder workerSettings() {
        return Rig.worker("chaos-workers")
                .set("offset.flush.interval.ms", "2000")
                .set("session.timeout.ms", Integer.toString(SESSION_MS))
                .set("consumer.session.timeout.ms", Integer.toString(SESSION_MS));
    }
}
