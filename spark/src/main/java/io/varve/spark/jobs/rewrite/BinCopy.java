package io.varve.spark.jobs.rewrite;

import io.varve.formats.Compression;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.codec.Streams;
import io.varve.row.Columns;
import io.varve.spark.data.FileOrder;
import io.varve.spark.data.FileSchemas;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableRowReader;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.UnreadableFileException;
import io.varve.table.Table;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.upsert.files.RollingWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import org.apache.avro.Schema;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.roaringbitmap.RoaringBitmap;

/**
 * Rewrites one bin on an executor. Rows stay Avro binary throughout, so no value passes through Spark's types.
 *
 * <p>A writer only estimates its size, and can be far too high at first. So a file also has to take about the target's
 * worth of input before it may end. Small files then always come out fewer, and repeated passes come to rest.
 */
final class BinCopy {
    private final TableShape shape;
    private final Bin bin;
    private final Table table;
    private final IntFunction<String> names;
    private final List<StagedFile> outputs = new ArrayList<>();
    private final Map<String, Long> inputRows = new HashMap<>();

    BinCopy(TableShape shape, Bin bin, RunTag tag) {
        this.shape = shape;
        this.bin = bin;
        this.table = shape.address().open();
        String stem = FileOrder.nameAt(bin.time(), bin.files());
        this.names = n -> tag.name(stem, n);
    }

    /** Copies the rows in their order. */
    BinResult inOrder() throws IOException {
        try {
            FileOptions options = shape.files();
            if (options.format() == FileFormat.BYTES) {
                join(bin.inputs());
            } else {
                Schema schema = options.format() == FileFormat.JSON ? Columns.jsonLines() : shape.schema();
                // A side file would have to be cut at the same rows, so the plan keeps such bins within one file.
                long target = bin.sideFiles().isEmpty() ? shape.targetBytes() : Long.MAX_VALUE;
                copy(shape.with(schema, options, target), bin.inputs(), options.suffix());
            }
            for (List<DataFile> sideFiles : bin.sideFiles()) {
                copySideFiles(sideFiles);
            }
            return BinResult.of(outputs, inputRows);
        } catch (RuntimeException e) {
            table.discard(outputs);
            return BinResult.of(e);
        }
    }

    /** Writes rows that Spark has sorted. Their only column is {@link TableFrames#ROW}. */
    BinResult from(Iterator<InternalRow> sorted) throws IOException {
        try (RollingWriter writer = writer(shape, shape.files().suffix())) {
            List<Long> counts =
                    FileSchemas.rowCounts(table.store(), shape.files().format(), bin.inputs());
            counted(bin.inputs(), counts::get);
            double bytesPerRow =
                    (double) bin.inputs().stream().mapToLong(DataFile::bytes).sum()
                            / counts.stream().mapToLong(Long::longValue).sum();
            for (long taken = 0; sorted.hasNext(); taken++) {
                if (taken * bytesPerRow >= shape.targetBytes() && writer.endFileAt(shape.targetBytes())) {
                    taken = 0;
                }
                byte[] row = sorted.next().getBinary(0);
                writer.write(bin.directory(), row, row.length);
            }
            return BinResult.of(writer.finish(), inputRows);
        } catch (RuntimeException e) {
            return BinResult.of(e);
        }
    }

    private RollingWriter writer(TableShape files, String suffix) {
        return new RollingWriter(
                table,
                shape.partitioning(),
                files.schema(),
                files.files(),
                Long.MAX_VALUE,
                n -> names.apply(n) + suffix);
    }

    private void copy(TableShape files, List<DataFile> inputs, String suffix) throws IOException {
        long[] counts = new long[inputs.size()];
        RoaringBitmap[] dropped = bin.inputs().stream()
                .map(input -> bin.dropped().get(input.path()))
                .toArray(RoaringBitmap[]::new);
        TaskContext task = TaskContext.get();
        try (TableRowReader rows = new TableRowReader(files, inputs, null);
                RollingWriter writer = writer(files, suffix)) {
            long taken = 0;
            while (rows.next()) {
                task.killTaskIfInterrupted();
                if (counts[rows.fileIndex()]++ == 0) {
                    taken += rows.file().bytes();
                }
                if (taken > files.targetBytes() && writer.endFileAt(files.targetBytes())) {
                    taken = rows.file().bytes();
                }
                RoaringBitmap skip = dropped[rows.fileIndex()];
                if (skip == null || !skip.contains(Math.toIntExact(rows.position()))) {
                    writer.write(bin.directory(), rows.bytes(), rows.length());
                }
            }
            outputs.addAll(writer.finish());
        }
        counted(inputs, i -> counts[i] + inputs.get(i).deleted().count());
    }

    private void counted(List<DataFile> inputs, IntToLongFunction rows) {
        for (int i = 0; i < inputs.size(); i++) {
            inputRows.put(inputs.get(i).path(), rows.applyAsLong(i));
        }
    }

    private void copySideFiles(List<DataFile> sideFiles) throws IOException {
        String ending = FileNames.ending(sideFiles.get(0).path());
        FileOptions options = FileOptions.ofSideFile(ending);
        if (options.format() == FileFormat.BYTES) {
            if (!bin.dropped().isEmpty()) {
                throw damaged(
                        sideFiles.get(0), "it holds raw bytes, so the entries of erased rows cannot be told apart");
            }
            join(sideFiles);
            return;
        }
        Schema schema = FileSchemas.merged(table.store(), options, sideFiles);
        copy(shape.with(schema, options, Long.MAX_VALUE), sideFiles, ending);
        for (int i = 0; i < sideFiles.size(); i++) {
            Long values = inputRows.get(bin.inputs().get(i).path());
            Long entries = inputRows.get(sideFiles.get(i).path());
            if (values != null && !values.equals(entries)) {
                throw damaged(sideFiles.get(i), "it has " + entries + " entries, and its value file has " + values);
            }
        }
    }

    /** Raw bytes do not mark their rows, so whole files are joined and their rows go uncounted. */
    private void join(List<DataFile> inputs) throws IOException {
        String ending = FileNames.ending(inputs.get(0).path());
        Compression codec = Compression.ofFile(ending);
        try (Staging staging =
                table.stage(shape.partitioning().partition(bin.directory(), shape.schema()), names.apply(0) + ending)) {
            try (OutputStream out = Streams.compress(codec, null, staging.out())) {
                for (DataFile input : inputs) {
                    try (InputStream stored =
                                    Channels.newInputStream(table.store().open(input.path()));
                            InputStream in = Streams.expand(codec, stored)) {
                        in.transferTo(out);
                    } catch (IOException | RuntimeException e) {
                        throw UnreadableFileException.explain(table.store(), input, e);
                    }
                }
            }
            outputs.add(staging.finish(0, List.of()));
        }
    }

    private RuntimeException damaged(DataFile file, String fault) {
        return UnreadableFileException.damaged(table.store(), file, fault, null);
    }
}
