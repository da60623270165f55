package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.formats.FileDecoder;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowWriter;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.table.Capability;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.admin.Verify;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.testkit.DuckDb;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.Collectors;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.EncoderFactory;

/** A table that a test fills as the sink would, and reads back with DuckDB. */
final class TestTable {
    static final SourcePartition SOURCE = new SourcePartition("", "orders", 0);
    private static final DuckDb DUCK = new DuckDb();

    final String url;
    final TableAddress address;
    final Table table;

    private TestTable(String url, String format, Map<String, String> settings) {
        this.url = url;
        address = TableAddress.of(url, format, settings);
        table = address.open();
    }

    /** One that a job has made, or will. */
    static TestTable at(Path directory, String format) {
        return new TestTable(directory.toString(), format, Map.of());
    }

    /** @param kind a table format that keeps snapshots, or the file format of a plain directory */
    static TestTable create(Object url, String kind, String partitionBy) {
        return create(url.toString(), kind, partitionBy, Map.of());
    }

    static TestTable create(String url, String kind, String partitionBy, Map<String, String> settings) {
        boolean logged = kind.equals("delta") || kind.equals("iceberg");
        TestTable made = new TestTable(url, logged ? kind : "directory", settings);
        made.table.create(Partitioning.parse(partitionBy, "UTC").layout(logged ? "parquet" : kind));
        made.table.update(state -> Update.ofSources(Map.of(SOURCE, Progress.UNKNOWN.withOwner("sink"))));
        return made;
    }

    /** Sixty orders in twelve files, four in each of three directories. */
    static TestTable orders(Path directory, String kind) {
        return create(directory, kind, "zip").append(Orders.SCHEMA, 0, 60, 15);
    }

    TestTable append(Schema schema, long first, long end, long perCommit) {
        for (long id = first; id < end; id += perCommit) {
            append(Orders.range(schema, id, Math.min(end, id + perCommit)));
        }
        return this;
    }

    /** One commit, with a file for each directory. Levels must be top-level fields. */
    TestTable append(List<GenericRecord> rows) {
        TableState state = table.update(old -> Update.ofSchema(
                SchemaMerge.withIds(SchemaMerge.merge(old.schema(), rows.get(0).getSchema(), OnConflict.REFUSE)),
                List.of("customer")));
        TableShape shape = TableShape.of(address, state, state.schema());
        Map<String, List<GenericRecord>> directories = rows.stream()
                .collect(Collectors.groupingBy(row -> shape.partitioning()
                        .directory(source -> row.get(source.path().get(0)))));
        List<StagedFile> files = new ArrayList<>();
        directories.forEach((directory, some) ->
                files.add(stage(directory, name() + shape.files().suffix(), shape.files(), shape.schema(), some)));
        commit(files, rows.size());
        return this;
    }

    StagedFile stage(String directory, String name, FileOptions options, Schema schema, List<GenericRecord> rows) {
        try (Staging staging = table.stage(Partitioning.of(state().layout()).partition(directory, schema), name);
                RowWriter writer = FileEncoder.of(options, schema).open(staging.out())) {
            for (GenericRecord row : rows) {
                ByteArrayOutputStream bytes = new ByteArrayOutputStream();
                new GenericDatumWriter<GenericRecord>(row.getSchema())
                        .write(row, EncoderFactory.get().directBinaryEncoder(bytes, null));
                writer.write(row.getSchema(), bytes.toByteArray(), 0, bytes.size());
            }
            return staging.finish(writer.finish().rows(), List.of());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void commit(List<StagedFile> files, long records) {
        long expected = state().progress(SOURCE).nextOffset();
        long first = Math.max(0, expected);
        OffsetRange range = new OffsetRange(expected, first, first + records, 1, 1, 1);
        assertThat(table.commit(CommitRequest.append("sink", Map.of(SOURCE, range), files))
                        .attempt())
                .isInstanceOf(Commit.Landed.class);
        PendingCommits.of(table).publish(pending -> true);
    }

    /** A name that sorts after all in the table, even within one millisecond. */
    String name() {
        return FileNames.after(files(), TableAddress.tableContext());
    }

    TableState state() {
        return table.state().orElseThrow();
    }

    List<String> files() {
        return PendingCommits.of(table).preview("").files().stream()
                .map(DataFile::path)
                .sorted()
                .toList();
    }

    Path path(String file) {
        return Path.of(url, file);
    }

    /** Runs a command on this table. */
    Run run(String job, String... options) {
        List<String> arguments = new ArrayList<>(List.of(job, url));
        arguments.addAll(List.of(options));
        address.settings().forEach((key, value) -> arguments.add("--set=" + key + "=" + value));
        return Run.of(arguments.toArray(String[]::new));
    }

    /** Every value of every row, by id. */
    List<String> rows() {
        return query("SELECT * EXCLUDE (filename) FROM t ORDER BY id");
    }

    /** Runs SQL in which {@code t} is what a reader sees of a local table of Parquet or JSON files. */
    List<String> query(String sql) {
        String format = state().layout().fileFormat();
        String files = address.supports(Capability.DIRECTORY_LISTING)
                ? DuckDb.literal(url + "/**/*." + format)
                : address.format().equals("iceberg")
                        ? files().stream()
                                .map(file -> DuckDb.literal(path(file)))
                                .toList()
                                .toString()
                        : deltaLog("SELECT url_decode(add.path) FROM log WHERE add.path IS NOT NULL"
                                        + " EXCEPT SELECT url_decode(remove.path) FROM log")
                                .stream()
                                .map(file -> DuckDb.literal(path(file)))
                                .toList()
                                .toString();
        return duck("WITH t AS (FROM read_" + format + "(" + files
                + ", union_by_name = true, hive_partitioning = false, filename = true)) " + sql);
    }

    /** Runs SQL in which {@code log} is the actions of a Delta table. */
    List<String> deltaLog(String sql) {
        String action = "'STRUCT(path VARCHAR, dataChange BOOLEAN)'";
        return duck("WITH log AS (FROM read_json(" + DuckDb.literal(url + "/_delta_log/*.json") + ", columns = {add: "
                + action + ", remove: " + action + "}, filename = true)) " + sql);
    }

    static List<String> duck(String sql) {
        return DUCK.lines(sql);
    }

    /** The log agrees with the files, and nothing is left half done. */
    void assertSound() {
        Verify.Report report = Verify.run(table, Clock.systemUTC(), (state, file) -> {
            FileOptions options = FileOptions.of(FileFormat.parse(state.layout().fileFormat()));
            try (SeekableByteChannel channel = table.store().open(file.path())) {
                return OptionalLong.of(FileDecoder.of(options, state.schema()).count(channel, file.path()));
            }
        });
        assertThat(report.findings()).isEmpty();
        assertThat(table.store().staged()).isEmpty();
    }
}
