package io.varve.connector.simulation;

import io.varve.formats.FileDecoder;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.formats.RowWriter;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.ExpiredFileException;
import io.varve.table.PendingCommits;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.avro.Schema;

/** The commands that run beside the sink, each in a process of its own that can die at any request. */
final class Operator {
    private final World world;
    private int commands;

    Operator(World world) {
        this.world = world;
    }

    void compact(String name) {
        run("compactor", name, table -> {
            Snapshot snapshot = table.snapshot("");
            if (snapshot.files().isEmpty()) {
                return;
            }
            String directory = snapshot.files()
                    .get(world.random.nextInt(snapshot.files().size()))
                    .directory();
            List<String> inputs = snapshot.files().stream()
                    .filter(file -> file.directory().equals(directory))
                    .map(DataFile::path)
                    .limit(3)
                    .toList();
            List<StagedFile> outputs = List.of(join(table, snapshot, directory, inputs));
            Commit commit = table.commit(
                    CommitRequest.compact(new RemovedFiles(snapshot.state().version(), inputs), outputs));
            if (decide(commit) instanceof Commit.Landed landed) {
                PendingCommits.of(table).publish(pending -> pending.version() == landed.version());
            } else {
                table.discard(outputs);
            }
        });
    }

    private StagedFile join(Table table, Snapshot snapshot, String directory, List<String> inputs) {
        FileOptions options = FileOptions.of(world.scenario.fileFormat(), "none");
        Schema schema = snapshot.state().schema();
        FileDecoder decoder = FileDecoder.of(options, schema);
        String name = FileNames.after(inputs, world.tableContext("compactor")) + options.suffix();
        try (Staging staging =
                        table.stage(Partitioning.of(snapshot.state().layout()).partition(directory, schema), name);
                RowWriter writer = FileEncoder.of(options, schema).open(staging.out())) {
            for (String input : inputs) {
                try (var channel = table.store().open(input);
                        RowReader rows = decoder.open(channel, input)) {
                    while (rows.next()) {
                        writer.write(rows.schema(), rows.bytes(), rows.offset(), rows.length());
                    }
                }
            }
            return staging.finish(writer.finish().rows(), List.of());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static Commit.Outcome decide(Commit commit) {
        try {
            return commit.attempt();
        } catch (StoreException e) {
            return commit.attempt();
        }
    }

    void repair(String name) {
        run("repair", name, table -> {
            for (var pending : PendingCommits.of(table).at(table.state().orElseThrow())) {
                try {
                    PendingCommits.of(table).publish(candidate -> candidate.version() == pending.version());
                } catch (ExpiredFileException e) {
                    undo(table, pending.version());
                }
            }
        });
    }

    private void undo(Table table, long version) {
        try {
            PendingCommits.of(table).undo(version);
        } catch (TableException e) {
            // Another repair was faster.
            if (!e.getMessage().contains("not pending") && !e.getMessage().contains("has lost no file")) {
                throw e;
            }
        }
    }

    void cleanUp(String name) {
        run("cleaner", name, Table::cleanUp);
    }

    /** Lengthens the log past the entries that are always kept. */
    void pad(String name) {
        run("padder", name, table -> {
            for (int entry = 0; entry < 105; entry++) {
                table.update(state -> Update.ofProperties(Map.of("padding", "after " + state.version())));
            }
        });
    }

    /** Takes out all rows and sets the offsets to the start, marked, as a new table made by a reprocess has them. */
    void reload(String name) {
        run("reloader", name, table -> {
            Snapshot snapshot = table.snapshot("");
            Map<SourcePartition, Progress> moved = new HashMap<>();
            snapshot.state()
                    .sources()
                    .forEach((source, progress) ->
                            moved.put(source, progress.movedTo(0).withPendingSeek(world.clock.millis())));
            List<String> files = snapshot.files().stream().map(DataFile::path).toList();
            world.invariants.emptying(name);
            table.commit(CommitRequest.replace(new RemovedFiles(snapshot.state().version(), files), List.of())
                            .withUpdate(Update.ofSources(moved)))
                    .attempt();
            PendingCommits.of(table).publish(pending -> true);
        });
    }

    private void run(String command, String name, Consumer<Table> work) {
        Process process = new Process(command + "-" + commands++);
        Store store = world.storeOf(process).child(name);
        try {
            Tables.find(TableLocation.of(store), Map.of(), world.tableContext(command))
                    .ifPresent(work);
        } catch (Process.Killed | StoreException | ExpiredFileException e) {
            world.trace(process + " gives up: " + e.getMessage());
        }
    }
}
