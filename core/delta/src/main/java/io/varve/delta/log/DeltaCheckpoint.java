package io.varve.delta.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.TableException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The table's whole state at one version, in any of Delta's forms: one file, numbered parts, or with sidecars. */
public record DeltaCheckpoint(long version, List<String> paths) {
    public static final String POINTER = LogListing.DIRECTORY + "/_last_checkpoint";

    private static final Logger LOG = LoggerFactory.getLogger(DeltaCheckpoint.class);

    public static DeltaCheckpoint classic(long version) {
        return new DeltaCheckpoint(version, List.of(LogListing.path(version, "checkpoint.parquet")));
    }

    /** The checkpoint that the pointer names. The pointer is only a hint: it may be missing, stale or half written. */
    public static Optional<DeltaCheckpoint> hinted(Store store) {
        Optional<byte[]> content = store.read(POINTER);
        if (content.isEmpty()) {
            return Optional.empty();
        }
        JsonNode pointer;
        try {
            pointer = DeltaJson.parse(new String(content.get(), UTF_8), store.url() + "/" + POINTER);
        } catch (TableException e) {
            LOG.debug("Listing the log instead", e);
            return Optional.empty();
        }
        // Clean-up deletes in the order of names, so the first part is the first to go.
        return Optional.of(named(pointer))
                .filter(checkpoint -> store.stat(checkpoint.paths.get(0)).isPresent());
    }

    private static DeltaCheckpoint named(JsonNode pointer) {
        long version = pointer.path("version").asLong();
        if (pointer.hasNonNull("v2Checkpoint")) {
            return new DeltaCheckpoint(
                    version, List.of(LogListing.DIRECTORY + "/" + fileName(pointer.get("v2Checkpoint"))));
        }
        int parts = pointer.path("parts").asInt();
        if (parts <= 0) {
            return classic(version);
        }
        List<String> paths = new ArrayList<>();
        for (int part = 1; part <= parts; part++) {
            paths.add(LogListing.path(
                    version, String.format(Locale.ROOT, "checkpoint.%010d.%010d.parquet", part, parts)));
        }
        return new DeltaCheckpoint(version, paths);
    }

    /** Hands over the actions of some kinds, for as long as {@code more} answers true. */
    public void read(Store store, Set<String> kinds, Predicate<Action> more) {
        Set<String> wanted = new HashSet<>(kinds);
        if (kinds.contains(Action.ADD) || kinds.contains(Action.REMOVE)) {
            wanted.add(Action.SIDECAR);
        }
        List<String> files = new ArrayList<>(paths);
        Predicate<Action> visitor = action -> action.is(Action.SIDECAR)
                ? files.add(LogListing.DIRECTORY + "/_sidecars/" + fileName(action.body()))
                : more.test(action);
        boolean going = true;
        for (int i = 0; going && i < files.size(); i++) {
            String path = files.get(i);
            going = path.endsWith(".json")
                    ? readJson(store, path, wanted, visitor)
                    : CheckpointReader.read(store, path, wanted, visitor);
        }
    }

    private boolean readJson(Store store, String path, Set<String> kinds, Predicate<Action> more) {
        byte[] content = store.read(path)
                .orElseThrow(() ->
                        new StoreException(store.url() + "/" + path + " was deleted while it was read", true, null));
        return CommitFile.parse(version, content, store.url() + "/" + path).actions().stream()
                .filter(action -> kinds.contains(action.kind()))
                .allMatch(more);
    }

    private static String fileName(JsonNode file) {
        String path = FilePaths.decode(file.path("path").asText());
        return path.substring(path.lastIndexOf('/') + 1);
    }
}
