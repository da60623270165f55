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
        LakeUnderTest checked = new LakeUnderTest(settings, reader.andThen(copy -> {
            assertThat(new DeltaKernel(copy).files().keySet())
                    .as("the files that Delta Kernel finds")
                    .allMatch(file -> Files.exists(copy.resolve(file)));
            return copy;
        }));
        return checked.readByPython("delta", "deltalake", """
                import deltalake
                rows = deltalake.DeltaTable(copy).to_pyarrow_table()
                """);
    }

    /** The same store with Iceberg tables. Its reader gives the rows that pyiceberg finds, as one Parquet file. */
    LakeUnderTest iceberg() {
        // The metadata names each file by its place in the store, and not in the copy.
        return readByPython("iceberg", "readers", """
                from pyiceberg.io.pyarrow import PyArrowFileIO
                from pyiceberg.table import StaticTable
                newest = max(int(name[1:].split('.')[0]) for name in os.listdir(copy + '/metadata')
                             if name.endswith('.metadata.json'))
                table = StaticTable.from_metadata(f'{copy}/metadata/v{newest}.metadata.json')
                class InCopy(PyArrowFileIO):
                    def new_input(self, location):
                        return super().new_input(location.replace(table.location(), copy))
                table.io = InCopy()
                rows = table.scan().to_arrow()
                """);
    }

    /** @param read Python that sets {@code rows} from the table in the folder {@code copy} */
    private LakeUnderTest readByPython(String format, String environment, String read) {
        Map<String, String> withFormat = new HashMap<>(settings);
        withFormat.put("table.format", format);
        // The threads of delta-rs can abort an interpreter that shuts down in the usual way.
        String script = """
                import os, pyarrow.parquet, sys
                copy = sys.argv[1]
                %s
                pyarrow.parquet.write_table(rows, 'rows.parquet')
                os._exit(0)""".formatted(read);
        return new LakeUnderTest(withFormat, reader.andThen(copy -> {
            Path rows = Rig.folder("rows");
            Path python = Path.of(System.getenv("VARVE_TOOLS"), environment, "bin/python");
            Launcher.Run run =
                    new Launcher(List.of(python.toString(), "-c", script), rows, Map.of()).run(copy.toString());
            assertThat(run.exitCode()).as("%s", run).isZero();
            return rows;
        }));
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
