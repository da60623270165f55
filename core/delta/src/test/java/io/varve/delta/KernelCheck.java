package io.varve.delta;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.delta.log.DeltaLog;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.LiveFiles;
import io.varve.delta.log.LogListing;
import io.varve.delta.log.StateRecord;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.Stores;
import io.varve.table.TableException;
import io.varve.testkit.DeltaKernel;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.AnnotatedElementContext;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.io.TempDirDeletionStrategy;

/**
 * Delta Kernel must find the same table in a log as Varve does. A module that names this class in its {@code
 * junit-platform.properties} has every Delta table in a {@code @TempDir} checked before JUnit deletes it.
 */
public final class KernelCheck implements TempDirDeletionStrategy {
    /** Checks a table that is not on local disk, on a copy of its log and deletion vectors. */
    public static void assertAgrees(Store table) {
        try {
            Path copy = Files.createTempDirectory("delta-kernel");
            try {
                for (Store.Entry file : table.list("")) {
                    if (file.path().startsWith(LogListing.DIRECTORY)
                            || file.path().endsWith(".bin")) {
                        Files.createDirectories(copy.resolve(file.path()).getParent());
                        Files.write(
                                copy.resolve(file.path()),
                                table.read(file.path()).orElseThrow());
                    }
                }
                DeltaLog log = new DeltaLog(table, Feeder.SYSTEM);
                DeltaSnapshot ours = log.newest();
                compare(ours, liveFiles(table, log, ours), copy);
            } finally {
                org.assertj.core.util.Files.delete(copy.toFile());
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public DeletionResult delete(Path directory, AnnotatedElementContext element, ExtensionContext test)
            throws IOException {
        DeletionResult result;
        try (Stream<Path> logs = Files.find(
                directory,
                Integer.MAX_VALUE,
                (path, attributes) -> attributes.isDirectory() && path.endsWith("_delta_log"))) {
            logs.forEach(log -> assertAgreesUnlessRefused(log.getParent()));
        } finally {
            result = Standard.INSTANCE.delete(directory, element, test);
        }
        return result;
    }

    /** Some tests leave a log damaged on purpose. If Varve refuses it, there is nothing to compare. */
    private static void assertAgreesUnlessRefused(Path directory) {
        try (Store table = Stores.open(directory.toString(), Map.of())) {
            DeltaLog log = new DeltaLog(table, Feeder.SYSTEM);
            DeltaSnapshot ours = log.newest();
            if (ours.version() >= 0) {
                compare(ours, liveFiles(table, log, ours), directory);
            }
        } catch (TableException | StoreException expected) {
            // Only Varve's own reading throws these.
        }
    }

    private static Map<String, DeltaKernel.LiveFile> liveFiles(Store table, DeltaLog log, DeltaSnapshot snapshot) {
        Map<String, DeltaKernel.LiveFile> files = new TreeMap<>();
        LiveFiles.UNREAD
                .at(snapshot.version(), log, false)
                .adds()
                .forEach((path, add) -> files.put(
                        path,
                        new DeltaKernel.LiveFile(
                                add.body().get("size").asLong(),
                                add.deletionVector()
                                        .map(vector -> vector.read(table).toArray())
                                        .orElse(new long[0]))));
        return files;
    }

    private static void compare(DeltaSnapshot ours, Map<String, DeltaKernel.LiveFile> ourFiles, Path directory) {
        DeltaKernel theirs = new DeltaKernel(directory);
        assertThat(theirs.version()).as("the version of %s", directory).isEqualTo(ours.version());
        assertThat(theirs.transactionVersion(StateRecord.NAME)).isEqualTo(ours.lastCommit());
        assertThat(theirs.partitionColumns()).isEqualTo(ours.partitionColumns());
        assertThat(theirs.columns())
                .isEqualTo(ours.schema()
                        .get("fields")
                        .valueStream()
                        .map(field -> field.get("name").asText())
                        .toList());
        assertThat(theirs.files()).isEqualTo(ourFiles);
    }
}
