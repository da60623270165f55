package io.varve.cli;

import io.varve.command.CommandException;
import io.varve.command.ConfigFile;
import io.varve.command.Exit;
import io.varve.common.UserException;
import io.varve.embedded.Wait;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeClusterOptions;
import org.apache.kafka.common.KafkaException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that lead to a Kafka cluster, as a mixin. */
public final class KafkaOptions {
    private static final String API_TIMEOUT = "default.api.timeout.ms";

    @Option(
            names = {"--bootstrap-servers", "--bootstrap-server"},
            required = true,
            paramLabel = "HOSTS",
            description = "The Kafka brokers, as HOST:PORT with commas between them.")
    String servers = "";

    @Option(
            names = "--command-config",
            paramLabel = "FILE",
            description = "A file of Kafka client settings, such as security.protocol.")
    @Nullable
    Path clientFile;

    public String servers() {
        return servers;
    }

    /** What every Kafka client needs to reach the cluster. */
    public Map<String, String> clientSettings() {
        Map<String, String> settings = new LinkedHashMap<>(clientFile == null ? Map.of() : ConfigFile.read(clientFile));
        settings.put("bootstrap.servers", servers);
        return settings;
    }

    /** A new client, for the caller to close. It has had one answer from the cluster. */
    public Admin admin() {
        Map<String, Object> settings = new LinkedHashMap<>(clientSettings());
        Admin admin;
        try {
            admin = Admin.create(settings);
        } catch (KafkaException e) {
            Throwable cause = e.getCause() == null ? e : e.getCause();
            throw new UserException("Cannot create a Kafka client for " + servers + ": " + cause.getMessage());
        }
        try {
            // Kafka's own default is a minute, which is long to wait for the news of a typing error.
            Integer timeout = settings.containsKey(API_TIMEOUT) ? null : 15_000;
            Wait.result(admin.describeCluster(new DescribeClusterOptions().timeoutMs(timeout))
                    .clusterId());
            return admin;
        } catch (KafkaException e) {
            admin.close();
            throw new CommandException(
                    Exit.UNREACHABLE,
                    "Cannot reach Kafka at " + servers + ": " + e.getMessage()
                            + "\nCheck --bootstrap-servers, and give security settings with --command-config.");
        }
    }
}
