package io.varve.benchmarks;

import io.varve.benchmarks.harness.Folders;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.formats.RowWriter;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.testkit.DuckDb;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.avro.AvroParquetWriter;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.LocalOutputFile;

/**
 * Varve's file writers against AvroParquetWriter, in CPU time of one thread. Arguments: the workloads to run, of
 * events, orders, wide and small. The method and the figures are in docs/benchmarks.md.
 */
public final class FormatsBenchmark {
    private static final int WARM_UPS = 2;
    private static final int ROUNDS = 5;
    private static final int BATCH_ROWS = 1_000;
    private static final FileOptions PARQUET = FileOptions.of(FileFormat.PARQUET);

    private final FormatsWorkload load;
    private final Schema table;
    private final Path ours;
    private final Path theirs;
    private final Path avro;
    private final Configuration hadoop = new Configuration();

    private interface Task {
        void run() throws IOException;
    }

    private FormatsBenchmark(FormatsWorkload load, Path dir) throws IOException {
        this.load = load;
        table = SchemaMerge.withIds(SchemaMerge.merge(null, load.schema, OnConflict.REFUSE));
        ours = Files.createDirectories(dir.resolve(load.name + "/ours"));
        theirs = Files.createDirectories(dir.resolve(load.name + "/theirs"));
        avro = Files.createDirectories(dir.resolve(load.name + "/avro"));
        hadoop.setBoolean("parquet.avro.write-old-list-structure", false);
    }

    public static void main(String[] args) throws IOException {
        Path dir = Folders.temporary();
        try (DuckDb duck = new DuckDb()) {
            for (String name : args.length == 0 ? List.of("events", "orders", "wide", "small") : List.of(args)) {
                new FormatsBenchmark(FormatsWorkload.named(name), dir).run(duck);
            }
        } finally {
            Folders.delete(dir);
        }
    }

    private void run(DuckDb duck) throws IOException {
        Map<String, List<Long>> times = new LinkedHashMap<>();
        for (int round = -WARM_UPS; round < ROUNDS; round++) {
            Map<String, Long> once = new LinkedHashMap<>();
            once.put("write Parquet", cpu(() -> write(PARQUET, ours, () -> {})));
            once.put("AvroParquetWriter", writeReference());
            once.put("write Avro", cpu(() -> write(FileOptions.of(FileFormat.AVRO), avro, () -> {})));
            once.put("read Parquet", cpu(this::read));
            // Not timed, so that neither writer's files get the first scan after other work.
            checksum(duck, ours);
            checksum(duck, theirs);
            once.put("DuckDB scans Varve's", cpu(() -> checksum(duck, ours)));
            once.put("DuckDB scans AvroParquetWriter's", cpu(() -> checksum(duck, theirs)));
            if (round >= 0) {
                once.forEach((what, time) ->
                        times.computeIfAbsent(what, key -> new ArrayList<>()).add(time));
            }
        }
        if (!checksum(duck, ours).equals(checksum(duck, theirs))) {
            throw new IllegalStateException("The two writers' files differ for " + load.name);
        }
        System.out.printf("%s: %,d rows, %,d to a file%n", load.name, load.rows, load.rowsAFile);
        times.forEach((what, all) -> {
            all.sort(null);
            System.out.printf(
                    "  %-34s %,8d ns a row (%,d to %,d)%n",
                    what, all.get(ROUNDS / 2) / load.rows, all.get(0) / load.rows, all.get(ROUNDS - 1) / load.rows);
        });
        System.out.printf("  %,d bytes, against AvroParquetWriter's %,d%n", size(ours), size(theirs));
        System.out.printf("  %.1f MiB of heap at most%n", heap() / 1048576.0);
    }

    private static long cpu(Task task) throws IOException {
        long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        task.run();
        return ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start;
    }

    /** Writes all the files, and calls {@code probe} twenty times on the way. */
    private void write(FileOptions options, Path dir, Task probe) throws IOException {
        FileEncoder encoder = FileEncoder.of(options, table);
        int step = load.rows / 20;
        int nextProbe = step - 1;
        for (int first = 0; first < load.rows; first += load.rowsAFile) {
            try (OutputStream out =
                            new BufferedOutputStream(Files.newOutputStream(dir.resolve(first + options.suffix())));
                    RowWriter writer = encoder.open(out)) {
                for (int row = first; row < first + load.rowsAFile; row++) {
                    writer.write(load.schema, load.bytes, load.starts[row], load.starts[row + 1] - load.starts[row]);
                    if (row == nextProbe) {
                        probe.run();
                        nextProbe += step;
                    }
                }
                writer.finish();
            }
        }
    }

    /** The time to make its records from the rows' bytes is not counted. */
    private long writeReference() throws IOException {
        GenericDatumReader<GenericRecord> reader = new GenericDatumReader<>(load.schema);
        Decoder in = DecoderFactory.get().binaryDecoder(load.bytes, null);
        GenericRecord[] batch = new GenericRecord[Math.min(BATCH_ROWS, load.rowsAFile)];
        long[] decoding = {0};
        long all = cpu(() -> {
            for (int first = 0; first < load.rows; first += load.rowsAFile) {
                try (ParquetWriter<GenericRecord> writer = reference(theirs.resolve(first + ".parquet"))) {
                    for (int done = 0; done < load.rowsAFile; done += batch.length) {
                        decoding[0] += cpu(() -> {
                            for (int i = 0; i < batch.length; i++) {
                                batch[i] = reader.read(null, in);
                            }
                        });
                        for (GenericRecord row : batch) {
                            writer.write(row);
                        }
                    }
                }
            }
        });
        return all - decoding[0];
    }

    private ParquetWriter<GenericRecord> reference(Path file) throws IOException {
        return AvroParquetWriter.<GenericRecord>builder(new LocalOutputFile(file))
                .withConf(hadoop)
                .withDataModel(GenericData.get())
                .withSchema(load.schema)
                .withCompressionCodec(CompressionCodecName.SNAPPY)
                .withWriteMode(ParquetFileWriter.Mode.OVERWRITE)
                .build();
    }

    private void read() throws IOException {
        FileDecoder decoder = FileDecoder.of(PARQUET, table);
        long bytes = 0;
        for (int first = 0; first < load.rows; first += load.rowsAFile) {
            Path file = ours.resolve(first + ".parquet");
            try (SeekableByteChannel channel = Files.newByteChannel(file);
                    RowReader reader = decoder.open(channel, file.toString())) {
                while (reader.next()) {
                    bytes += reader.length();
                }
            }
        }
        if (bytes != load.bytes.length) {
            throw new IllegalStateException("Read " + bytes + " bytes of rows, not " + load.bytes.length);
        }
    }

    /** With one thread, DuckDB does the work on its caller's. */
    private static List<String> checksum(DuckDb duck, Path dir) {
        return duck.lines("SELECT count(*), bit_xor(hash(COLUMNS(*))) FROM " + DuckDb.literal(dir + "/*.parquet"));
    }

    private long heap() throws IOException {
        long before = liveHeap();
        long[] most = {before};
        write(PARQUET, ours, () -> most[0] = Math.max(most[0], liveHeap()));
        return most[0] - before;
    }

    private static long liveHeap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private static long size(Path dir) {
        return Folders.files(dir).stream()
                .mapToLong(file -> file.toFile().length())
                .sum();
    }
}
