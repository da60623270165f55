package io.varve.engines;

import static org.assertj.core.api.Assertions.fail;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkConnector;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTask;
import org.apache.kafka.connect.sink.SinkTaskContext;

/** The sink with nothing but the Hub archive's jars and what a worker gives it, and a test in the worker's place. */
public final class Plugin {
    private static final Path JARS = Path.of("target", "plugin").toAbsolutePath();
    private static final ClassLoader LOADER = unpack();

    private Plugin() {}

    /** The folder of the archive's jars. */
    public static Path jars() {
        return JARS;
    }

    static SinkConnector connector() {
        return make("VarveSinkConnector", SinkConnector.class);
    }

    /** A task that has one partition. Closing it stops it with no last commit. */
    public static final class Task implements AutoCloseable {
        private final SinkTask task = make("VarveSinkTask", SinkTask.class);
        private final TopicPartition partition;

        public Task(Map<String, String> config, TopicPartition partition) {
            this.partition = partition;
            // The task asks its context only for its partitions, and there is no dead letter queue.
            task.initialize((SinkTaskContext) Proxy.newProxyInstance(
                    LOADER,
                    new Class<?>[] {SinkTaskContext.class},
                    (context, method, arguments) -> method.getName().equals("assignment") ? Set.of(partition) : null));
            task.start(config);
            task.open(List.of(partition));
        }

        /** Returns once the records are published. */
        public void write(SinkRecord... records) {
            task.put(List.of(records));
            var end = Map.of(partition, new OffsetAndMetadata(records[records.length - 1].originalKafkaOffset() + 1));
            pollUntil(() -> task.preCommit(end).equals(end));
        }

        void pollUntil(BooleanSupplier condition) {
            long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(2);
            while (!condition.getAsBoolean()) {
                if (System.nanoTime() > deadline) {
                    fail("The task did not get there in two minutes");
                }
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
                task.put(List.of());
            }
        }

        @Override
        public void close() {
            task.stop();
        }
    }

    private static <T> T make(String name, Class<T> type) {
        try {
            return type.cast(LOADER.loadClass("io.varve.connector." + name)
                    .getConstructor()
                    .newInstance());
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static ClassLoader unpack() {
        String name = "varve-varve-" + System.getProperty("varve.version");
        Path archive = Path.of(System.getProperty("varve.root"), "connector/target/components/packages", name + ".zip");
        List<URL> jars = new ArrayList<>();
        try (FileSystem zip = FileSystems.newFileSystem(archive);
                Stream<Path> libraries = Files.list(zip.getPath(name, "lib"))) {
            Path folder = Files.createDirectories(JARS);
            for (Path library : libraries.sorted().toList()) {
                Path copy = folder.resolve(library.getFileName().toString());
                Files.deleteIfExists(copy);
                jars.add(Files.copy(library, copy).toUri().toURL());
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot unpack " + archive, e);
        }
        ClassLoader worker = new ClassLoader(ClassLoader.getPlatformClassLoader()) {
            @Override
            protected Class<?> findClass(String type) throws ClassNotFoundException {
                boolean shared = type.startsWith("org.apache.kafka.") || type.startsWith("org.slf4j.");
                return shared ? Class.forName(type) : super.findClass(type);
            }
        };
        return new URLClassLoader(jars.toArray(URL[]::new), worker);
    }
}
