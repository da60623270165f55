package io.varve.spark.source;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.UserException;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.FileOrder;
import io.varve.table.PendingCommits;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.file.DataFile;
import io.varve.table.file.DeletedRows;
import io.varve.table.file.PartitionValues;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * What a stream reads before it follows the log from {@code version}. The log keeps no list of files, so this one is
 * kept in the checkpoint: a batch that is run again must give the same rows.
 *
 * @param table the {@linkplain Table#id id} of the table
 */
record StreamStart(String table, long version, List<DataFile> files) {
    private static final int FORMAT = 1;
    private static final ObjectMapper JSON = new ObjectMapper();

    /** Reads the checkpoint's, or makes one and stores it there. */
    static StreamStart of(LoadedTable loaded, long startingVersion, String checkpoint) {
        if (loaded.table().state().orElseThrow().layout().upserts()) {
            throw new UserException(
                    loaded.address() + " is an upsert table, whose rows change in place, and a stream gives only"
                            + " appended rows. Query it with spark.read, or stream from a table with write.mode=append.");
        }
        Path path = new Path(checkpoint, "varve-start.json");
        try {
            FileSystem system = path.getFileSystem(loaded.spark().sessionState().newHadoopConf());
            if (!system.exists(path)) {
                choose(loaded, startingVersion).write(system, path);
            }
            StreamStart start = read(system, path);
            if (!start.table().equals(loaded.table().id())) {
                throw new TableException(
                        "The checkpoint belongs to another table than the one now at " + loaded.address()
                                + ", so rows that the stream has not read may be gone. Start with a new checkpoint.");
            }
            return start;
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot keep the stream's start in " + path, e);
        }
    }

    private static StreamStart choose(LoadedTable loaded, long startingVersion) {
        Table table = loaded.table();
        if (startingVersion == StreamOptions.SNAPSHOT) {
            CommittedFiles committed = loaded.committed(PendingCommits.of(table).preview(""));
            Snapshot snapshot = committed.snapshot();
            committed.requireWhole(snapshot.dataFiles(), loaded::spark);
            long settled = snapshot.state().visibleVersion();
            List<DataFile> files = PendingVersions.without(
                    table.store(),
                    snapshot.files(),
                    table.changes(settled, snapshot.state().version()));
            return new StreamStart(
                    table.id(),
                    settled,
                    files.stream()
                            .filter(file -> !file.isSideFile())
                            .sorted(FileOrder.WRITTEN)
                            .toList());
        }
        long newest = table.state().orElseThrow().version();
        if (startingVersion > newest + 1) {
            throw new UserException("The option startingVersion is " + startingVersion + ", but " + loaded.address()
                    + " is only at version " + newest + ".");
        }
        return new StreamStart(
                table.id(),
                startingVersion == StreamOptions.LATEST ? newest : Math.max(0, startingVersion - 1),
                List.of());
    }

    private void write(FileSystem system, Path path) throws IOException {
        ObjectNode root = JSON.createObjectNode()
                .put("format", FORMAT)
                .put("table", table)
                .put("version", version);
        ArrayNode list = root.putArray("files");
        files.forEach(file -> list.addArray()
                .add(file.path())
                .add(file.bytes())
                .add(file.directory())
                .add(file.rows())
                .addPOJO(file.deleted()));
        Path unfinished = path.suffix("." + UUID.randomUUID() + ".tmp");
        try (OutputStream out = system.create(unfinished)) {
            out.write(JSON.writeValueAsBytes(root));
        }
        if (!system.rename(unfinished, path)) {
            throw new IOException("The file system refused to rename " + unfinished);
        }
    }

    private static StreamStart read(FileSystem system, Path path) throws IOException {
        try (InputStream in = system.open(path)) {
            JsonNode root = JSON.readTree(in);
            if (root.path("format").asInt() != FORMAT) {
                throw new IOException("It is damaged, or a newer release of Varve wrote it");
            }
            List<DataFile> files = new ArrayList<>();
            for (JsonNode file : root.required("files")) {
                files.add(new DataFile(
                                file.required(0).asText(),
                                file.required(1).asLong(),
                                Instant.EPOCH,
                                PartitionValues.unknown(file.required(2).asText()),
                                file.path(3).asLong(DataFile.UNCOUNTED))
                        .withDeleted(
                                file.has(4) ? JSON.treeToValue(file.get(4), DeletedRows.class) : DeletedRows.NONE));
            }
            return new StreamStart(
                    root.required("table").asText(), root.required("version").asLong(), files);
        }
    }
}
