package io.varve.store.hdfs;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.HdfsConfiguration;

/** Hadoop's configuration: its own defaults, then Varve's, then the site files, then single overrides. */
public final class HdfsClientConfig {
    /**
     * Hadoop would retry for a quarter of an hour, where the caller must be able to back off and to stop. And it would
     * sleep 400 ms in closing a file whose block the NameNode has yet to hear of, which loses races for a log entry.
     */
    private static final Map<String, String> DEFAULTS = Map.of(
            "ipc.client.rpc-timeout.ms", "60000",
            "ipc.client.connect.timeout", "10000",
            "ipc.client.connect.max.retries", "2",
            "ipc.client.connect.max.retries.on.timeouts", "2",
            "dfs.client.failover.max.attempts", "6",
            "dfs.client.failover.sleep.max.millis", "5000",
            "dfs.client.block.write.locateFollowingBlock.initial.delay.ms", "10",
            "dfs.client.block.write.locateFollowingBlock.retries", "11");

    private final List<Path> siteFiles;
    private final Map<String, String> overrides;
    private final Optional<Keytab> keytab;

    record Keytab(String principal, Path file) {}

    HdfsClientConfig(StoreSettings settings) {
        siteFiles = path(settings, HdfsSettings.HADOOP_CONF_DIR)
                .map(HdfsClientConfig::siteFiles)
                .orElse(List.of());
        overrides = settings.under(HdfsSettings.HADOOP_OVERRIDE);
        settings.requireWith(HdfsSettings.KERBEROS_PRINCIPAL, HdfsSettings.KERBEROS_KEYTAB);
        settings.requireWith(HdfsSettings.KERBEROS_KEYTAB, HdfsSettings.KERBEROS_PRINCIPAL);
        keytab = path(settings, HdfsSettings.KERBEROS_KEYTAB)
                .map(file -> new Keytab(
                        settings.text(HdfsSettings.KERBEROS_PRINCIPAL).orElseThrow(), file));
    }

    Optional<Keytab> keytab() {
        return keytab;
    }

    Configuration configuration() {
        Configuration ours = new Configuration(false);
        DEFAULTS.forEach(ours::set);
        Configuration configuration = new HdfsConfiguration();
        configuration.addResource(ours);
        siteFiles.forEach(file -> configuration.addResource(new org.apache.hadoop.fs.Path(file.toUri())));
        keytab.ifPresent(login -> configuration.set("hadoop.security.authentication", "kerberos"));
        overrides.forEach(configuration::set);
        return configuration;
    }

    private static List<Path> siteFiles(Path folder) {
        List<Path> files = Stream.of("core-site.xml", "hdfs-site.xml")
                .map(folder::resolve)
                .filter(Files::isReadable)
                .toList();
        if (files.isEmpty()) {
            throw new SettingException(
                    HdfsSettings.HADOOP_CONF_DIR.key(),
                    "is " + folder
                            + ", which holds no core-site.xml or hdfs-site.xml. Give the folder of those files.");
        }
        return files;
    }

    private static Optional<Path> path(StoreSettings settings, Setting setting) {
        return settings.text(setting).map(text -> {
            String problem = "is " + text + ", which this process cannot read. It must be there on every worker.";
            try {
                Path path = Path.of(text).toAbsolutePath();
                if (!Files.isReadable(path)) {
                    throw new SettingException(setting.key(), problem);
                }
                return path;
            } catch (InvalidPathException e) {
                throw new SettingException(setting.key(), problem);
            }
        });
    }
}
