package io.varve.testkit;

import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.LocatedFileStatus;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.hdfs.HdfsConfiguration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.hdfs.MiniDFSNNTopology;
import org.apache.hadoop.util.ShutdownHookManager;

/** A real NameNode and DataNode in this JVM, on loopback. */
public final class HdfsCluster implements AutoCloseable {
    private static final String SERVICE = "lake";

    private final ServerFolder folder = ServerFolder.create("hdfs");
    private final boolean highlyAvailable;
    private final MiniDFSCluster cluster;
    private int active;

    private static final class Shared {
        static final HdfsCluster CLUSTER = start();

        static {
            // The servers cannot be stopped once the JVM is exiting. This runs after their own hooks.
            ShutdownHookManager.get().addShutdownHook(CLUSTER.folder::delete, 0);
        }
    }

    private HdfsCluster(boolean highlyAvailable, Map<String, String> properties) {
        this.highlyAvailable = highlyAvailable;
        Configuration configuration = new HdfsConfiguration();
        configuration.set("dfs.replication", "1");
        configuration.set("dfs.heartbeat.interval", "1");
        configuration.set("dfs.namenode.handler.count", "4");
        configuration.set("dfs.namenode.redundancy.considerLoad", "false");
        configuration.set("dfs.datanode.hostname", "127.0.0.1");
        properties.forEach(configuration::set);
        try {
            MiniDFSCluster.Builder builder = new MiniDFSCluster.Builder(
                    configuration, folder.path().resolve("data").toFile());
            if (highlyAvailable) {
                builder.nnTopology(new MiniDFSNNTopology()
                        .addNameservice(new MiniDFSNNTopology.NSConf(SERVICE)
                                .addNN(new MiniDFSNNTopology.NNConf("nn0"))
                                .addNN(new MiniDFSNNTopology.NNConf("nn1"))));
            }
            cluster = builder.numDataNodes(1).storagesPerDatanode(1).build();
            if (highlyAvailable) {
                cluster.transitionToActive(active);
            }
            writeSiteFile(properties);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** One cluster for all the tests of a JVM, each under a path of its own. Do not close it. */
    public static HdfsCluster shared() {
        return Shared.CLUSTER;
    }

    public static HdfsCluster start() {
        return start(Map.of());
    }

    /** {@code properties} go to the servers, and into the site file of {@link #settings}. */
    public static HdfsCluster start(Map<String, String> properties) {
        return new HdfsCluster(false, properties);
    }

    /** Two NameNodes behind a name service, which only the site file of {@link #settings} defines. */
    public static HdfsCluster highlyAvailable() {
        return new HdfsCluster(true, Map.of());
    }

    /** The URL of a path from the root. */
    public String url(String path) {
        return "hdfs://" + (highlyAvailable ? SERVICE : address(0)) + "/" + path.replaceFirst("^/", "");
    }

    /** The sink's keys for this cluster. */
    public Map<String, String> settings() {
        return Map.of("hadoop.conf.dir", folder.path().resolve("conf").toString());
    }

    /** The superuser's client, to look at the files with. */
    public FileSystem fileSystem() {
        try {
            return cluster.getFileSystem(active);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Makes the other NameNode the active one. */
    public void failOver() throws IOException {
        cluster.transitionToStandby(active);
        active = 1 - active;
        cluster.transitionToActive(active);
    }

    /** Copies every file under a path into {@code target}, for a reader that takes only local files. */
    public Path download(String path, Path target) {
        org.apache.hadoop.fs.Path root = new org.apache.hadoop.fs.Path("/", path);
        int start = root.toUri().getPath().replaceFirst("/$", "").length() + 1;
        try {
            RemoteIterator<LocatedFileStatus> files = fileSystem().listFiles(root, true);
            while (files.hasNext()) {
                org.apache.hadoop.fs.Path source = files.next().getPath();
                Path file = target.resolve(source.toUri().getPath().substring(start));
                Files.createDirectories(file.getParent());
                try (FSDataInputStream in = fileSystem().open(source)) {
                    Files.copy(in, file, StandardCopyOption.REPLACE_EXISTING);
                } catch (FileNotFoundException expected) {
                    // A running sink has renamed or deleted it since the listing.
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return target;
    }

    @Override
    public void close() {
        try {
            cluster.shutdown(false, false);
        } finally {
            folder.delete();
        }
    }

    private String address(int nameNode) {
        return "localhost:" + cluster.getNameNodePort(nameNode);
    }

    private void writeSiteFile(Map<String, String> properties) throws IOException {
        Configuration site = new Configuration(false);
        properties.forEach(site::set);
        site.set("dfs.replication", "1");
        site.set("fs.defaultFS", url(""));
        if (highlyAvailable) {
            site.set("dfs.nameservices", SERVICE);
            site.set("dfs.ha.namenodes." + SERVICE, "nn0,nn1");
            site.set("dfs.namenode.rpc-address." + SERVICE + ".nn0", address(0));
            site.set("dfs.namenode.rpc-address." + SERVICE + ".nn1", address(1));
            site.set(
                    "dfs.client.failover.proxy.provider." + SERVICE,
                    "org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider");
        }
        Path conf = Files.createDirectories(folder.path().resolve("conf"));
        try (OutputStream out = Files.newOutputStream(conf.resolve("hdfs-site.xml"))) {
            site.writeXml(out);
        }
    }
}
