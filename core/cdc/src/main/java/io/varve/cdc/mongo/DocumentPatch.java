package io.varve.cdc.mongo;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.bson.BSONException;
import org.bson.BsonArray;
import org.bson.BsonDocument;
import org.bson.BsonNull;
import org.bson.BsonValue;
import org.bson.json.JsonMode;
import org.bson.json.JsonParseException;
import org.bson.json.JsonWriterSettings;
import org.jspecify.annotations.Nullable;

/**
 * Applies the {@code __patch} column of a change row to the document that it changed.
 *
 * <p>A patch is a change stream's {@code updateDescription}: {@code {"updatedFields": {PATH: VALUE}, "removedFields":
 * [PATH], "truncatedArrays": [{"field": PATH, "size": N}]}}. For Debezium 1.x reading the oplog it is {@code {"oplog":
 * ENTRY}}, where the entry has {@code $set} and {@code $unset} or is a whole document.
 *
 * <p>A path does not say whether a number is an array index or a field name, nor whether a dot separates two names or
 * is part of one. The document decides both. If it allows two readings or none, the caller is told.
 */
public final class DocumentPatch {
    /** The legacy Extended JSON of Debezium's {@code after}, down to its spacing. */
    @SuppressWarnings("deprecation")
    private static final JsonWriterSettings AS_DEBEZIUM = JsonWriterSettings.builder()
            .outputMode(JsonMode.STRICT)
            .indent(true)
            .indentCharacters("")
            .newLineCharacters("")
            .build();

    private static final Set<String> DESCRIPTION_PARTS = Set.of("updatedFields", "removedFields", "truncatedArrays");
    private static final Set<String> OPLOG_PARTS = Set.of("$v", "$set", "$unset");

    /** MongoDB nests no deeper. */
    private static final int MAX_PATH_PARTS = 200;

    /** More array elements than this do not fit in MongoDB's 16 MiB document. */
    private static final int MAX_PADDING = 2_000_000;

    /** A field of a document or an element of an array, which need not exist yet. */
    private record Location(BsonValue parent, String name) {
        @Nullable
        BsonValue value() {
            if (parent instanceof BsonArray array) {
                return index() < array.size() ? array.get(index()) : null;
            }
            return parent.asDocument().get(name);
        }

        int index() {
            return Integer.parseInt(name);
        }
    }

    /**
     * The outcome of patching.
     *
     * @param document in the Extended JSON of Debezium's {@code after}. A 64-bit integer that a patch sets comes out as
     *     a 32-bit one if it fits, since Debezium sends both as a plain number.
     * @param ambiguous whether a path had two readings, of which the field with a dot in its name was taken
     */
    public record Result(String document, boolean ambiguous) {}

    private final BsonDocument document;

    /** The paths that did not fit the document and that no later patch has replaced, each with its error. */
    private final Map<String, String> misfits = new LinkedHashMap<>();

    private boolean ambiguous;
    private int padding;

    private DocumentPatch(String document, List<String> patches) {
        this.document = parse(document, "the document");
        patches.forEach(patch -> applyPatch(parse(patch, "the patch")));
        if (!misfits.isEmpty()) {
            throw new PatchException(misfits.values().iterator().next());
        }
    }

    /**
     * Applies patches in order to a document that may have been read after some of them, as by a snapshot. A path that
     * does not fit is no error if a later patch replaces or removes its parent. The caller must report an ambiguous
     * result.
     *
     * @throws PatchException if a patch is malformed, or a path does not fit and no later patch explains why
     */
    public static Result applyAll(String document, List<String> patches) {
        DocumentPatch patched = new DocumentPatch(document, patches);
        return new Result(patched.document.toJson(AS_DEBEZIUM), patched.ambiguous);
    }

    private void applyPatch(BsonDocument patch) {
        padding = 0;
        try {
            if (patch.keySet().equals(Set.of("oplog"))) {
                applyOplogEntry(patch.getDocument("oplog"));
            } else {
                applyDescription(patch);
            }
        } catch (BSONException e) {
            throw new PatchException("the patch is malformed (" + e.getMessage() + ")");
        }
    }

    private static BsonDocument parse(String json, String what) {
        try {
            return BsonDocument.parse(json);
        } catch (JsonParseException | BSONException | IllegalArgumentException e) {
            // The parser's message quotes the data.
            throw new PatchException(what + " is not an Extended JSON object");
        }
    }

    /** Arrays are cut first, since the same update may then set elements past their new end. */
    private void applyDescription(BsonDocument description) {
        requireOnly(DESCRIPTION_PARTS, description);
        for (BsonValue item : description.getArray("truncatedArrays", new BsonArray())) {
            BsonDocument cut = item.asDocument();
            truncate(cut.getString("field").getValue(), cut.getInt32("size").getValue());
        }
        for (BsonValue path : description.getArray("removedFields", new BsonArray())) {
            remove(path.asString().getValue());
        }
        description.getDocument("updatedFields", new BsonDocument()).forEach(this::set);
    }

    private void applyOplogEntry(BsonDocument entry) {
        if (entry.keySet().stream().noneMatch(name -> name.startsWith("$"))) {
            misfits.clear();
            document.clear();
            document.putAll(entry);
            return;
        }
        requireOnly(OPLOG_PARTS, entry);
        entry.getDocument("$unset", new BsonDocument()).keySet().forEach(this::remove);
        entry.getDocument("$set", new BsonDocument()).forEach((path, value) -> {
            createParents(path);
            set(path, value);
        });
    }

    private static void requireOnly(Set<String> known, BsonDocument patch) {
        for (String part : patch.keySet()) {
            if (!known.contains(part)) {
                throw new PatchException("the patch has the unknown part '" + part + "'");
            }
        }
    }

    /** The oplog before MongoDB 5 gives a new field's whole path, where later releases give its first new parent. */
    private void createParents(String path) {
        requireShallow(path);
        for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
            String parent = path.substring(0, dot);
            if (existing(parent) == null) {
                set(parent, new BsonDocument());
            }
        }
    }

    /** An array that is already shorter was read after a later update, which is still to come. */
    private void truncate(String path, int size) {
        Location location = existing(path);
        if (location == null || !(location.value() instanceof BsonArray array) || size < 0) {
            misfits.put(path, "it cuts '" + path + "' to " + size + " elements, but the document has no such array");
            return;
        }
        misfits.keySet().removeIf(misfit -> isPastEnd(misfit, path, size));
        while (array.size() > size) {
            array.remove(array.size() - 1);
        }
    }

    private static boolean isPastEnd(String path, String array, int size) {
        if (!path.startsWith(array + ".")) {
            return false;
        }
        String element = path.substring(array.length() + 1).split("\\.", 2)[0];
        return isIndex(element) && Integer.parseInt(element) >= size;
    }

    /** A field that is already gone needs nothing: a snapshot may have read the document after this update. */
    private void remove(String path) {
        forgetMisfitsUnder(path);
        Location location = existing(path);
        if (location == null) {
            return;
        }
        if (location.parent() instanceof BsonArray array) {
            array.set(location.index(), BsonNull.VALUE);
        } else {
            location.parent().asDocument().remove(location.name());
        }
    }

    private void set(String path, BsonValue value) {
        forgetMisfitsUnder(path);
        Location location = single(readings(path));
        if (location == null) {
            misfits.put(
                    path,
                    "it sets '" + path + "', but the document has no object or array to hold that."
                            + " Either an earlier change is missing, or a new field has a dot in its name");
            return;
        }
        if (!(location.parent() instanceof BsonArray array)) {
            location.parent().asDocument().put(location.name(), value);
            return;
        }
        int index = location.index();
        padding += Math.max(0, index - array.size());
        if (padding > MAX_PADDING) {
            throw new PatchException("'" + path + "' lies further past the end of its array than MongoDB allows");
        }
        while (array.size() <= index) {
            array.add(BsonNull.VALUE);
        }
        array.set(index, value);
    }

    private void forgetMisfitsUnder(String path) {
        misfits.keySet().removeIf(misfit -> misfit.equals(path) || misfit.startsWith(path + "."));
    }

    private @Nullable Location existing(String path) {
        List<Location> found = readings(path);
        found.removeIf(location -> location.value() == null);
        return single(found);
    }

    /** Of several readings, takes the first that exists; the one with the fewest steps comes first. */
    private @Nullable Location single(List<Location> readings) {
        ambiguous |= readings.size() > 1;
        return readings.stream()
                .min(Comparator.comparing(location -> location.value() == null))
                .orElse(null);
    }

    private List<Location> readings(String path) {
        requireShallow(path);
        List<Location> found = new ArrayList<>();
        addReadings(document, path, found);
        return found;
    }

    private static void requireShallow(String path) {
        if (path.chars().filter(c -> c == '.').count() >= MAX_PATH_PARTS) {
            throw new PatchException("one of its paths has more than " + MAX_PATH_PARTS + " parts");
        }
    }

    /** A name with a dot in it counts only if the document already has it. */
    private static void addReadings(BsonValue parent, String path, List<Location> found) {
        Location whole = child(parent, path);
        if (whole != null && (path.indexOf('.') < 0 || whole.value() != null)) {
            found.add(whole);
        }
        for (int dot = path.indexOf('.'); dot >= 0; dot = path.indexOf('.', dot + 1)) {
            Location step = child(parent, path.substring(0, dot));
            BsonValue value = step == null ? null : step.value();
            if (value != null) {
                addReadings(value, path.substring(dot + 1), found);
            }
        }
    }

    private static @Nullable Location child(BsonValue parent, String name) {
        boolean possible = parent.isDocument() || (parent.isArray() && isIndex(name));
        return possible ? new Location(parent, name) : null;
    }

    private static boolean isIndex(String name) {
        return name.matches("0|[1-9][0-9]{0,8}");
    }
}
