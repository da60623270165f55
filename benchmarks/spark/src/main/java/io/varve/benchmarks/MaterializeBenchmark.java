package io.varve.benchmarks;

import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.Main;
import io.varve.spark.data.TableAddress;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.files.RollingWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.commons.io.FileUtils;

/**
 * A full run of {@code varve materialize} against one that takes changes to 0.1% of the rows, among the newest 5% of
 * the keys. Each run is a JVM of its own, timed from start to exit. The argument is the number of rows.
 */
public final class MaterializeBenchmark {
    private static final int PARTITIONS = 4;
    private static final int ROWS_PER_COMMIT = 1_000_000;
    private static final int ROUNDS = 3;
    private static final Schema SCHEMA =
            SchemaMerge.withIds(SchemaMerge.merge(null, new Schema.Parser().parse("""
            {"type": "record", "name": "Change", "fields": [
              {"name": "id", "type": "long"},
              {"name": "customer", "type": "int"},
              {"name": "status", "type": "string"},
              {"name": "note", "type": "string"},
              {"name": "amount", "type": "double"},
              {"name": "created", "type": {"type": "long", "logicalType": "timestamp-micros"}},
              {"name": "__op", "type": "string"},
              {"name": "__deleted", "type": "boolean"},
              {"name": "__source_ts", "type": {"type": "long", "logicalType": "timestamp-millis"}},
              {"name": "__position", "type": "string"},
              {"name": "__unchanged", "type": {"type": "array", "items": "string"}},
              {"name": "__kafka_partition", "type": "int"},
              {"name": "__kafka_offset", "type": "long"}]}"""), OnConflict.REFUSE));

    private final Path changes;
    private final Path current;
    private final Table table;
    private final Random random = new Random(1);
    private final long[] offsets = new long[PARTITIONS];
    private long position = 1L << 32;

    private MaterializeBenchmark(Path scratch) {
        changes = scratch.resolve("changes");
        current = scratch.resolve("current");
        table = TableAddress.of(changes.toString(), "directory", Map.of()).open();
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        Path scratch = Files.createTempDirectory("varve-materialize");
        try {
            new MaterializeBenchmark(scratch).run(arguments.length > 0 ? Long.parseLong(arguments[0]) : 10_000_000);
        } finally {
            FileUtils.deleteDirectory(scratch.toFile());
        }
    }

    private void run(long rows) throws IOException, InterruptedException {
        table.create(Partitioning.parse("", "UTC").layout("parquet"));
        Map<SourcePartition, Progress> sources = new HashMap<>();
        for (int partition = 0; partition < PARTITIONS; partition++) {
            sources.put(source(partition), Progress.UNKNOWN.withOwner("sink"));
        }
        table.update(state -> new Update(SCHEMA, List.of("id"), sources, Map.of()));
        for (long first = 0; first < rows; first += ROWS_PER_COMMIT) {
            commit("c", LongStream.range(first, Math.min(rows, first + ROWS_PER_COMMIT)));
        }
        double full = materialize(rows);
        System.out.printf(Locale.ROOT, "Full run: %.1f s%n", full);
        for (int round = 1; round <= ROUNDS; round++) {
            commit("u", random.longs(rows - rows / 20, rows).distinct().limit(rows / 1000));
            double incremental = materialize(rows);
            System.out.printf(
                    Locale.ROOT, "Incremental run: %.1f s, %.3f of the full one%n", incremental, incremental / full);
        }
    }

    private double materialize(long rows) throws IOException, InterruptedException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
        command.addAll(List.of("materialize", changes.toString(), current.toString()));
        long start = System.nanoTime();
        int code = new ProcessBuilder(command).inheritIO().start().waitFor();
        double seconds = (System.nanoTime() - start) / 1e9;
        Table target =
                TableAddress.of(current.toString(), "directory", Map.of()).open();
        if (code != 0 || target.state().orElseThrow().rows() != rows) {
            throw new IllegalStateException("The run failed, or its table is wrong");
        }
        return seconds;
    }

    private void commit(String op, LongStream ids) throws IOException {
        long[] before = offsets.clone();
        try (RollingWriter writer = new RollingWriter(
                table,
                Partitioning.of(table.state().orElseThrow().layout()),
                SCHEMA,
                FileOptions.of(FileFormat.PARQUET),
                Long.MAX_VALUE,
                n -> FileNames.next(TableAddress.tableContext()) + ".parquet")) {
            for (long id : ids.toArray()) {
                byte[] row = row(op, id);
                writer.write("", row, row.length);
            }
            Map<SourcePartition, OffsetRange> ranges = new HashMap<>();
            for (int i = 0; i < PARTITIONS; i++) {
                ranges.put(
                        source(i),
                        new OffsetRange(before[i] == 0 ? Progress.NONE : before[i], before[i], offsets[i], 0, 0, 0));
            }
            if (table.commit(CommitRequest.append("sink", ranges, writer.finish()))
                            .attempt()
                    instanceof Commit.Lost lost) {
                throw new IllegalStateException(lost.reason());
            }
        }
        PendingCommits.of(table).publish(pending -> true);
    }

    private byte[] row(String op, long id) throws IOException {
        int partition = (int) (id % PARTITIONS);
        position += 200;
        String lsn = "0000000" + Long.toHexString(position);
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(128);
        Encoder out = EncoderFactory.get().directBinaryEncoder(bytes, null);
        out.writeLong(id);
        out.writeInt(random.nextInt(100_000));
        out.writeString(op.equals("c") ? "placed" : "shipped");
        out.writeString("note " + Long.toHexString(random.nextLong()));
        out.writeDouble(random.nextInt(100_000) / 100.0);
        out.writeLong(1_798_000_000_000_000L + 1000 * id);
        out.writeString(op);
        out.writeBoolean(false);
        out.writeLong(1_798_000_000_000L + position / 200);
        out.writeString(lsn + "." + lsn);
        out.writeArrayEnd();
        out.writeInt(partition);
        out.writeLong(offsets[partition]++);
        return bytes.toByteArray();
    }

    private static SourcePartition source(int partition) {
        return new SourcePartition("", "orders", partition);
    }
}
