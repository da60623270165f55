package io.varve.spark.source;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.formats.FileOptions;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.LocalSpark;
import io.varve.spark.data.RowDirectories;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableRowReader;
import io.varve.spark.data.TableShape;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.rewrite.Compact;
import io.varve.spark.jobs.rewrite.Erase;
import io.varve.store.Store;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.table.retention.Retention;
import io.varve.table.retention.RetentionPolicy;
import io.varve.testkit.RandomAvro;
import io.varve.upsert.files.RollingWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table that is fed as the sink feeds one. An order's id is its Kafka offset, and its total is ten times that. */
final class OrdersTable {
    static final Schema FIRST = schema("int", "");
    static final Schema SECOND = schema("long", ",{'name':'coupon','type':['null','string'],'default':null}");
    static final Instant START = Instant.parse("2026-12-25T00:00:00Z");
    static final SourcePartition SOURCE = new SourcePartition("", "orders", 0);

    final TableAddress address;
    final Table table;
    private final Partitioning partitioning;
    private final JobContext jobs = new JobContext(LocalSpark::session, TableAddress::open, line -> {});
    private Schema rowSchema = FIRST;
    private long next;

    OrdersTable(String url, String tableFormat, String fileFormat, String partitionBy, Map<String, String> settings) {
        address = TableAddress.of(url, tableFormat, settings);
        table = address.open();
        partitioning = Partitioning.parse(partitionBy, "UTC");
        table.create(partitioning.layout(fileFormat));
        table.update(state -> Update.ofSources(Map.of(SOURCE, Progress.UNKNOWN.withOwner("sink"))));
    }

    static OrdersTable in(Path directory, String tableFormat) {
        return new OrdersTable(directory.toString(), tableFormat, "parquet", "dt=date(at)", Map.of());
    }

    private static Schema schema(String totalType, String more) {
        return new Schema.Parser().parse("""
                {'type':'record','name':'Order','fields':[
                  {'name':'id','type':'long'}, {'name':'total','type':'%s'},
                  {'name':'at','type':{'type':'long','logicalType':'timestamp-millis'}},
                  {'name':'country','type':'string'}, {'name':'note','type':['null','string']},
                  {'name':'__kafka_partition','type':'int'}, {'name':'__kafka_offset','type':'long'}%s]}
                """.formatted(totalType, more).replace('\'', '"'));
    }

    OrdersTable withSchema(Schema schema) {
        rowSchema = schema;
        return this;
    }

    /** Commits and publishes one file of orders, a minute apart, from this many hours after {@link #START}. */
    OrdersTable add(int hour, int count) {
        return add(hour, count, "DE", id -> null);
    }

    OrdersTable add(int hour, int count, String country, LongFunction<String> note) {
        commit(hour, count, country, note);
        return publish();
    }

    OrdersTable publish() {
        PendingCommits.of(table).publish(pending -> true);
        return this;
    }

    /** The same, but the version stays pending. */
    TableChange commit(int hour, int count, String country, LongFunction<String> note) {
        TableState state = table.update(now -> Update.ofSchema(
                SchemaMerge.withIds(SchemaMerge.merge(now.schema(), rowSchema, OnConflict.REFUSE)), List.of()));
        Schema schema = state.schema();
        long first = next;
        RowDirectories directories = new RowDirectories(partitioning, schema);
        try (RollingWriter writer = writer(state)) {
            for (int i = 0; i < count; i++, next++) {
                Map<String, Object> values = new HashMap<>(
                        Map.of("id", next, "total", (int) next * 10, "country", country, "coupon", "c" + next));
                values.putAll(Map.of(
                        "at",
                        START.toEpochMilli() + (hour * 60L + i) * 60_000,
                        "__kafka_partition",
                        0,
                        "__kafka_offset",
                        next));
                values.put("note", note.apply(next));
                GenericRecord row = new GenericData.Record(schema);
                schema.getFields().forEach(field -> row.put(field.pos(), values.get(field.name())));
                byte[] framed = RandomAvro.write(1, schema, row, false);
                byte[] bytes = Arrays.copyOfRange(framed, 5, framed.length);
                writer.write(directories.of(bytes), bytes, bytes.length);
            }
            OffsetRange range = new OffsetRange(
                    state.progress(SOURCE).nextOffset(), first, next, Progress.NONE, Progress.NONE, Progress.NONE);
            return landed(table.commit(CommitRequest.append("sink", Map.of(SOURCE, range), writer.finish())));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Commits a compaction of all files of one directory into two, and leaves it pending. */
    TableChange commitCompaction() throws IOException {
        Snapshot snapshot = table.snapshot("");
        Map<String, Long> counts = new HashMap<>();
        List<StagedFile> outputs = new ArrayList<>();
        try (TableRowReader rows = new TableRowReader(shape(snapshot.state()), snapshot.files(), null);
                RollingWriter writer = writer(snapshot.state())) {
            while (rows.next()) {
                writer.write(rows.file().directory(), rows.bytes(), rows.length());
                counts.merge(rows.file().path(), 1L, Long::sum);
                if (rows.fileIndex() == 1 && rows.position() == 0) {
                    outputs.addAll(writer.finish());
                }
            }
            outputs.addAll(writer.finish());
        }
        List<String> inputs = snapshot.files().stream().map(DataFile::path).toList();
        return landed(table.commit(
                CommitRequest.compact(new RemovedFiles(snapshot.state().version(), inputs, counts, true), outputs)));
    }

    private TableChange landed(Commit commit) {
        long version = ((Commit.Landed) commit.attempt()).version();
        return table.changes(version - 1, version).get(0);
    }

    private TableShape shape(TableState state) {
        return TableShape.of(address, state, state.schema());
    }

    private RollingWriter writer(TableState state) {
        FileOptions files = shape(state).files();
        return new RollingWriter(
                table,
                partitioning,
                state.schema(),
                files,
                Long.MAX_VALUE,
                n -> FileNames.next(TableAddress.tableContext()) + files.suffix());
    }

    OrdersTable compact(String sortBy) {
        List<DataFile> before = files();
        new Compact(jobs, address, new Compact.Options(null, Duration.ZERO, Duration.ZERO, sortBy, true, false)).run();
        assertThat(files()).hasSizeLessThan(before.size());
        return this;
    }

    /** Deletes the data files that the table no longer names. */
    OrdersTable vacuum() {
        List<String> live = files().stream().map(DataFile::path).toList();
        table.store().list("").stream()
                .map(Store.Entry::path)
                .filter(path -> FileNames.isData(path) && !live.contains(path))
                .forEach(table.store()::delete);
        return this;
    }

    /** Has retention remove this many days from {@link #START} on, and the history that still has them. */
    OrdersTable expireDays(int days) {
        Instant later = Instant.now().plus(Duration.ofDays(3650));
        var policy = new RetentionPolicy(
                Optional.of(Duration.between(START.plus(Duration.ofDays(days)), later)),
                Duration.ZERO,
                Optional.empty());
        TableContext then = new TableContext(
                "retention", Clock.fixed(later, ZoneOffset.UTC), new Random(1), millis -> {}, Runnable::run);
        Retention.Report removed = Retention.run(
                table,
                table.update(state -> Update.ofProperties(policy.properties())),
                then,
                (store, state, file) -> new Retention.Inspection(file.rows(), ""),
                false);
        assertThat(removed.files()).isPositive();
        return vacuum();
    }

    OrdersTable erase(String where) {
        new Erase(jobs, address, new Erase.Options(where, null, true, false)).run();
        return this;
    }

    List<DataFile> files() {
        return PendingCommits.of(table).preview("").files();
    }

    Dataset<Row> read() {
        return LocalSpark.session()
                .read()
                .format("varve")
                .options(address.settings())
                .load(address.toString());
    }

    static List<Long> ids(Dataset<Row> rows) {
        return rows.select("id").collectAsList().stream()
                .map(row -> row.getLong(0))
                .sorted()
                .toList();
    }

    static List<Long> range(long from, long to) {
        return LongStream.range(from, to).boxed().toList();
    }
}
