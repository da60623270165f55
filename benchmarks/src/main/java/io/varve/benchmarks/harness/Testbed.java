package io.varve.benchmarks.harness;

import io.varve.embedded.Broker;
import io.varve.embedded.Wait;
import io.varve.embedded.Worker;
import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A broker, a schema registry and an S3 server on loopback, for workers in JVMs of their own. */
public final class Testbed implements AutoCloseable {
    private static final Duration POLL = Duration.ofMillis(25);
    private static final Duration STATUS_EVERY = Duration.ofSeconds(5);
    private static final Duration LONGEST_STALL = Duration.ofMinutes(10);

    /** Iceberg and Delta keep Avro and Parquet files of their own beside the data. */
    private static final Pattern DATA_FILE = Pattern.compile("(?!.*/(metadata|_delta_log)/).*\\.(parquet|avro)");

    private final Path directory = Folders.temporary();
    private final Broker broker = Broker.start(directory.resolve("broker"));
    private final EmbeddedRegistry registry = EmbeddedRegistry.start();
    private final S3Server s3;
    private final StoreRelay relay;
    private final Set<String> seen = new HashSet<>();
    private int workers;
    private boolean closed;

    /** Takes over {@code s3}. */
    public Testbed(S3Server s3) {
        this.s3 = s3;
        relay = new StoreRelay(s3.endpoint());
        // A run that is interrupted must not leave its gigabytes behind.
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    /** The data files under a prefix of the bucket. */
    public record Output(long files, long bytes) {}

    /** Scratch space, which goes with the testbed. */
    public Path directory() {
        return directory;
    }

    public Broker broker() {
        return broker;
    }

    public EmbeddedRegistry registry() {
        return registry;
    }

    public StoreRelay relay() {
        return relay;
    }

    /** Makes a topic and fills it. */
    public Backlog fill(String topic, int partitions, Workload workload, long records) {
        return Backlog.fill(broker, registry, topic, partitions, workload, records);
    }

    /** Adds more records to the topic that ends with {@code last}. */
    public Backlog fillAfter(Backlog last, long records) {
        return last.next(broker, registry, records);
    }

    /**
     * Starts a worker, in a group of its own, that has Varve's plugin and reads keys and values with its converter.
     *
     * @param heap as {@code -Xmx} takes it
     * @param more adds plugins and settings
     */
    public MeteredWorker startWorker(String heap, Consumer<Worker.Builder> more) {
        String name = "worker-" + ++workers;
        Worker.Builder builder = Worker.builder(broker.bootstrapServers(), directory.resolve(name))
                .group(name)
                .pluginPath(Programs.varve())
                // Committed offsets are how a benchmark sees that a sink is done.
                .set("offset.flush.interval.ms", "200");
        for (String part : List.of("key", "value")) {
            builder.set(part + ".converter", "io.varve.converter.AvroConverter");
            builder.set(part + ".converter.schema.registry.url", registry.url());
        }
        more.accept(builder);
        return new MeteredWorker(builder, directory.resolve(name), heap);
    }

    /** Varve's sink keys for a lake under this prefix of the bucket, reached through the relay. */
    public Map<String, String> lake(String prefix) {
        Map<String, String> settings = new HashMap<>(s3.settings());
        settings.put("s3.endpoint", relay.endpoint().toString());
        settings.put("lake.url", s3.url(prefix));
        return settings;
    }

    /** Waits until a connector's committed offsets add up to {@code records}, and throws if it fails. */
    public void awaitCommitted(MeteredWorker worker, String connector, long records) {
        awaitCommitted(worker, connector, records, LONGEST_STALL);
    }

    /** Also throws if the offsets stand still for longer than {@code longestStall}. */
    public void awaitCommitted(MeteredWorker worker, String connector, long records, Duration longestStall) {
        long seen = 0;
        long movedAt = System.nanoTime();
        long askedAt = movedAt;
        for (long committed = 0; committed < records; committed = committed(connector)) {
            long now = System.nanoTime();
            if (committed > seen) {
                seen = committed;
                movedAt = now;
            } else if (now - movedAt > longestStall.toNanos()) {
                throw new IllegalStateException(connector + " is stuck after " + seen + " of " + records + " records");
            }
            // Seldom, since the answer takes the worker's CPU.
            if (now - askedAt > STATUS_EVERY.toNanos()) {
                worker.api().requireNoFailure(connector);
                askedAt = now;
            }
            Wait.sleep(POLL);
        }
    }

    private long committed(String connector) {
        return Wait.result(broker.admin()
                        .listConsumerGroupOffsets("connect-" + connector)
                        .partitionsToOffsetAndMetadata())
                .values()
                .stream()
                .filter(Objects::nonNull)
                .mapToLong(OffsetAndMetadata::offset)
                .sum();
    }

    /** Throws unless the data files that are new under a prefix hold exactly the backlog's rows. */
    public Output check(String prefix, Backlog backlog) {
        Path copies = directory.resolve("download");
        try {
            Files.createDirectories(copies);
            List<Path> files = new ArrayList<>();
            long bytes = 0;
            for (S3Object object : takeNewFiles(prefix)) {
                Path copy = copies.resolve(files.size() + (object.key().endsWith(".avro") ? ".avro" : ".parquet"));
                s3.client().getObject(request -> request.bucket(S3Server.BUCKET).key(object.key()), copy);
                files.add(copy);
                bytes += object.size();
                deleteIfLarge(object);
            }
            backlog.checksum().require(FileSums.of(files, backlog.workload()), s3.url(prefix));
            return new Output(files.size(), bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            Folders.delete(copies);
        }
    }

    /** Leaves the data files that are under a prefix now out of later checks. */
    public void disregard(String prefix) {
        takeNewFiles(prefix).forEach(this::deleteIfLarge);
    }

    private List<S3Object> takeNewFiles(String prefix) {
        List<S3Object> files = new ArrayList<>();
        for (S3Object object : s3.client()
                .listObjectsV2Paginator(
                        request -> request.bucket(S3Server.BUCKET).prefix(prefix + "/"))
                .contents()) {
            if (DATA_FILE.matcher(object.key()).matches() && seen.add(object.key())) {
                files.add(object);
            }
        }
        return files;
    }

    /** A whole run would otherwise need tens of gigabytes. */
    private void deleteIfLarge(S3Object object) {
        if (object.size() > 1 << 20) {
            s3.client().deleteObject(request -> request.bucket(S3Server.BUCKET).key(object.key()));
        }
    }

    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        relay.close();
        s3.close();
        registry.close();
        broker.close();
        Folders.delete(directory);
    }
}
