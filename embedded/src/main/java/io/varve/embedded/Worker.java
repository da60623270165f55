package io.varve.embedded;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.kafka.connect.cli.AbstractConnectCli;
import org.apache.kafka.connect.cli.ConnectDistributed;
import org.apache.kafka.connect.cli.ConnectStandalone;
import org.apache.kafka.connect.runtime.Connect;
import org.apache.kafka.connect.runtime.Herder;

/** A stock Kafka Connect worker. It finds plugins through their service-loader files only. */
public interface Worker extends AutoCloseable {
    ConnectApi api();

    /** Stops the tasks in good order, and then the worker. */
    @Override
    void close();

    /** Describes a worker of the cluster at {@code bootstrapServers}, with its own files in {@code directory}. */
    static Builder builder(String bootstrapServers, Path directory) {
        return new Builder(bootstrapServers, directory);
    }

    /** A worker's settings. Each start takes a new port, and returns once the worker answers. */
    final class Builder {
        private final Path directory;
        private final Map<String, String> settings = new TreeMap<>();
        private final List<String> pluginPath = new ArrayList<>();

        private Builder(String bootstrapServers, Path directory) {
            this.directory = directory.toAbsolutePath();
            settings.put("bootstrap.servers", bootstrapServers);
            settings.put("plugin.discovery", "service_load");
            settings.put("key.converter", "org.apache.kafka.connect.storage.StringConverter");
            settings.put("value.converter", "org.apache.kafka.connect.json.JsonConverter");
            group("connect");
        }

        /** Distributed workers with the same group share their connectors. */
        public Builder group(String name) {
            settings.put("group.id", name);
            for (String store : List.of("config", "offset", "status")) {
                settings.put(store + ".storage.topic", name + "-" + store);
                settings.put(store + ".storage.replication.factor", "1");
            }
            settings.put("offset.storage.partitions", "1");
            settings.put("status.storage.partitions", "1");
            return this;
        }

        /** Adds a folder that holds one folder for each plugin. */
        public Builder pluginPath(Path folder) {
            pluginPath.add(folder.toAbsolutePath().toString());
            return set("plugin.path", String.join(",", pluginPath));
        }

        public Builder set(String key, String value) {
            settings.put(key, value);
            return this;
        }

        /** Starts a distributed worker in this JVM, whose class path adds to its plugins. */
        public Worker start() {
            return startHere(new ConnectDistributed(), settings);
        }

        /** Starts a standalone worker in this JVM. Unlike a distributed one, it makes no topic. */
        public Worker startStandalone() {
            Map<String, String> standalone = new TreeMap<>(settings);
            standalone.put(
                    "offset.storage.file.filename", file("connect.offsets").toString());
            return startHere(new ConnectStandalone(), standalone);
        }

        /**
         * Starts a distributed worker in a JVM of its own, which appends to {@code worker.log} in its directory.
         *
         * @param classPath the jars of a Kafka installation, of any version from 3.6
         * @param heap as {@code -Xmx} takes it
         */
        public WorkerProcess fork(String classPath, String heap, List<String> jvmOptions) {
            URI url = newUrl();
            List<String> options = new ArrayList<>(List.of("-Xmx" + heap, "-cp", classPath));
            options.addAll(jvmOptions);
            return WorkerProcess.start(
                    options, listeningAt(url, settings), file("worker.properties"), file("worker.log"), url);
        }

        private Path file(String name) {
            try {
                return Files.createDirectories(directory).resolve(name);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        private static <H extends Herder> Worker startHere(
                AbstractConnectCli<H, ?> launcher, Map<String, String> settings) {
            URI url = newUrl();
            // Connect leaves its own class loader on the thread that starts it.
            ClassLoader loader = Thread.currentThread().getContextClassLoader();
            Connect<H> connect;
            try {
                connect = launcher.startConnect(listeningAt(url, settings));
            } finally {
                Thread.currentThread().setContextClassLoader(loader);
            }
            // A standalone worker is ready only once it has gone through the connector files of its command line.
            launcher.processExtraArgs(connect, new String[0]);
            ConnectApi api = new ConnectApi(url);
            Wait.until("the worker at " + url, api::isReady);
            return new Worker() {
                @Override
                public ConnectApi api() {
                    return api;
                }

                @Override
                public void close() {
                    connect.stop();
                    connect.awaitStop();
                }
            };
        }

        private static URI newUrl() {
            return URI.create("http://" + Loopback.HOST + ":" + Loopback.freePort());
        }

        private static Map<String, String> listeningAt(URI url, Map<String, String> settings) {
            Map<String, String> all = new TreeMap<>(settings);
            all.put("listeners", url.toString());
            all.put("rest.advertised.host.name", Loopback.HOST);
            return all;
        }
    }
}
