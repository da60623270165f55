package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.DeltaKernel;
import io.varve.testkit.HdfsCluster;
import io.varve.testkit.S3Server;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * A store that the tests share, each with tables of its own.
 *
 * @param settings the sink's keys for it
 * @param reader gives a table's directory on local disk, copied there by the store's stock client
 */
record LakeUnderTest(Map<String, String> settings, Function<String, Path> reader) {
    private static final Lazy<Path> DISK = new Lazy<>(() -> Rig.folder("lake"));
    private static final Lazy<S3Server> MINIO = new Lazy<>(S3Server::minio);

    /** Where Confluent's sinks write unless told otherwise. */
    private static final String PREFIX = "topics";

    static LakeUnderTest disk() {
        return new LakeUnderTest(Map.of("lake.url", DISK.get().toUri().toString()), DISK.get()::resolve);
    }

    static LakeUnderTest s3() {
        return on(S3Server.shared());
    }

    static LakeUnderTest minio() {
        return on(MINIO.get());
    }

    static LakeUnderTest hdfs() {
        HdfsCluster cluster = HdfsCluster.shared();
        return new LakeUnderTest(
                withUrl(cluster.settings(), cluster.url(PREFIX)),
                table -> cluster.download(PREFIX + "/" + table, Rig.folder("copy")));
    }

    /** The same store with Delta tables. Its reader gives the rows that delta-rs finds, as one Parquet file. */
    LakeUnderTest delta() {
        Map<String, String> withFormat = new HashMap<>(settings);
        withFormat.put("table.format", "delta");
        return new LakeUnderTest(withFormat, reader.andThen(LakeUnderTest::readWithDeltaRs));
    }

    private static Path readWithDeltaRs(Path table) {
        assertThat(new DeltaKernel(table).files().keySet())
                .as("the files that Delta Kernel finds")
                .allMatch(file -> Files.exists(table.resolve(file)));
        Path rows = Rig.folder("rows");
        String python =
                Path.of(System.getenv("VARVE_TOOLS"), "deltalake/bin/python").toString();
        // Its threads can abort an interpreter that shuts down in the usual way.
        String script = """
                import deltalake, os, pyarrow.parquet, sys
                pyarrow.parquet.write_table(deltalake.DeltaTable(sys.argv[1]).to_pyarrow_table(), 'rows.parquet')
                os._exit(0)""";
        Launcher.Run run = new Launcher(List.of(python, "-c", script), rows, Map.of()).run(table.toString());
        assertThat(run.exitCode()).as("%s", run).isZero();
        return rows;
    }

    private static LakeUnderTest on(S3Server server) {
        return new LakeUnderTest(
                withUrl(server.settings(), server.url(PREFIX)),
                table -> server.download(PREFIX + "/" + table, Rig.folder("copy")));
    }

    private static Map<String, String> withUrl(Map<String, String> store, String url) {
        Map<String, String> settings = new HashMap<>(store);
        settings.put("lake.url", url);
        return settings;
    }
}
