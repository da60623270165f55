package io.varve.connector.commit;

import io.varve.common.Causes;
import io.varve.connector.config.TableConfig;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileOptions;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaDraft;
import io.varve.store.StoreException;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.ConnectException;
import org.jspecify.annotations.Nullable;

/**
 * Stages a batch as files. Directories that are done stay done when others fail, so that a batch of thousands of files
 * gets through a store that drops some requests.
 */
final class BatchFiles {
    /** A store may expire uploads (MinIO after a day), so files that have waited out an outage are staged afresh. */
    private static final long KEEP_MS = 3_600_000;

    private final TableContext context;
    private final Executor uploadThreads;
    private final EncodingMemory encoding;
    private final TableConfig config;
    private final Table table;
    private final TableBatch batch;
    private final Map<String, List<StagedFile>> staged = new LinkedHashMap<>();
    private long stagedSince;

    BatchFiles(
            TableContext context,
            Executor uploadThreads,
            EncodingMemory encoding,
            TableConfig config,
            Table table,
            TableBatch batch) {
        this.context = context;
        this.uploadThreads = uploadThreads;
        this.encoding = encoding;
        this.config = config;
        this.table = table;
        this.batch = batch;
    }

    /** Null if there are no rows. */
    private static @Nullable Schema merge(List<Schema> rows) {
        SchemaDraft merged = new SchemaDraft(null);
        rows.forEach(row -> merged.merge(row, OnConflict.NEW_COLUMN));
        merged.assignIds();
        return merged.schema();
    }

    /** Stages what is not staged yet, and returns all the files. Not to be called once a commit names them. */
    List<StagedFile> stage(@Nullable Schema schema) {
        if (context.clock().millis() - stagedSince > KEEP_MS) {
            discard();
        }
        if (staged.isEmpty()) {
            stagedSince = context.clock().millis();
        }
        Uploads uploads = new Uploads(uploadThreads);
        Map<String, List<CompletableFuture<StagedFile>>> started = new LinkedHashMap<>();
        RuntimeException failure = null;
        EncodingMemory.Lease lease = encoding.reserve(batch.rows().bytes());
        try (lease) {
            try {
                encode(schema, uploads, started);
            } catch (RuntimeException e) {
                failure = e;
            }
            uploads.await();
        }
        for (var directory : started.entrySet()) {
            RuntimeException cause = keepIfWhole(directory.getKey(), directory.getValue());
            failure = failure != null ? failure : cause;
        }
        if (failure != null) {
            throw failure;
        }
        return files();
    }

    private void encode(
            @Nullable Schema schema, Uploads uploads, Map<String, List<CompletableFuture<StagedFile>>> started) {
        var target =
                new DirectoryWriter.Target(table, context, batch, parts(schema), config.fileTargetBytes(), uploads);
        for (String directory : batch.rows().directories()) {
            if (uploads.hasFailed()) {
                return;
            }
            if (!staged.containsKey(directory)) {
                List<CompletableFuture<StagedFile>> files = new ArrayList<>(1);
                started.put(directory, files);
                encode(target, config.partitioning().partition(directory, schema), files);
            }
        }
    }

    private void encode(
            DirectoryWriter.Target target, PartitionValues partition, List<CompletableFuture<StagedFile>> files) {
        try (DirectoryWriter writer = new DirectoryWriter(target, partition, files::add)) {
            batch.rows().read(partition.directory(), writer);
            writer.finish();
        } catch (IOException | RuntimeException e) {
            RuntimeException failure = storeFailureIn(e);
            files.add(CompletableFuture.failedFuture(failure));
            throw failure;
        }
    }

    /** File libraries wrap what their output stream throws. */
    private static RuntimeException storeFailureIn(Exception thrown) {
        return Causes.find(thrown, StoreException.class)
                .map(RuntimeException.class::cast)
                .orElseGet(() -> new ConnectException("Cannot write the buffered rows as a file: " + thrown, thrown));
    }

    /** By their numbers in the batch; a part with no rows is left out. */
    private Map<Integer, DirectoryWriter.Part> parts(@Nullable Schema schema) {
        Map<Integer, DirectoryWriter.Part> parts = new LinkedHashMap<>();
        int number = TableBatch.VALUE;
        if (schema != null) {
            parts.put(number, part(config.fileOptions(), "", schema));
        }
        for (var sideFile : config.sideFiles()) {
            // The log describes only the value files, so a side file has just the schema that its rows need.
            Schema merged = merge(batch.schemas(++number));
            if (merged != null) {
                parts.put(number, part(sideFile.fileOptions(), sideFile.infix(), merged));
            }
        }
        return parts;
    }

    private static DirectoryWriter.Part part(FileOptions options, String infix, Schema schema) {
        return new DirectoryWriter.Part(FileEncoder.of(options, schema), infix + options.suffix());
    }

    /** Returns why the directory is not whole, or null. */
    private @Nullable RuntimeException keepIfWhole(String directory, List<CompletableFuture<StagedFile>> uploads) {
        List<StagedFile> files = new ArrayList<>(uploads.size());
        RuntimeException failure = null;
        for (CompletableFuture<StagedFile> upload : uploads) {
            try {
                files.add(upload.join());
            } catch (CompletionException e) {
                failure = e.getCause() instanceof RuntimeException cause ? cause : e;
            }
        }
        if (failure == null) {
            staged.put(directory, files);
        } else {
            table.discard(files);
        }
        return failure;
    }

    List<StagedFile> files() {
        return staged.values().stream().flatMap(List::stream).toList();
    }

    /** Only when the files are known to be in no entry. */
    void discard() {
        table.discard(files());
        staged.clear();
    }
}
