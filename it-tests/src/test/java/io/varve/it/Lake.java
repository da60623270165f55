package io.varve.it;

import io.varve.testkit.HdfsCluster;
import io.varve.testkit.S3Server;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;

/**
 * A store that the tests share, each with tables of its own.
 *
 * @param settings the sink's keys for it
 * @param reader gives a table's directory on local disk, copied there by the store's stock client
 */
record Lake(Map<String, String> settings, Function<String, Path> reader) {
    private static final Lazy<Path> DISK = new Lazy<>(() -> Rig.folder("lake"));
    private static final Lazy<S3Server> MINIO = new Lazy<>(S3Server::minio);
    private static final String PREFIX = "tables";

    static Lake disk() {
        return new Lake(Map.of("lake.url", DISK.get().toUri().toString()), DISK.get()::resolve);
    }

    static Lake s3() {
        return on(S3Server.shared());
    }

    static Lake minio() {
        return on(MINIO.get());
    }

    static Lake hdfs() {
        HdfsCluster cluster = HdfsCluster.shared();
        return new Lake(
                withUrl(cluster.settings(), cluster.url(PREFIX)),
                table -> cluster.download(PREFIX + "/" + table, Rig.folder("copy")));
    }

    private static Lake on(S3Server server) {
        return new Lake(
                withUrl(server.settings(), server.url(PREFIX)),
                table -> server.download(PREFIX + "/" + table, Rig.folder("copy")));
    }

    private static Map<String, String> withUrl(Map<String, String> store, String url) {
        Map<String, String> settings = new HashMap<>(store);
        settings.put("lake.url", url);
        return settings;
    }
}
