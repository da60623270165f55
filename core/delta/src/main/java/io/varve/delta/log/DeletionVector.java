package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.StorePaths;
import io.varve.table.TableException;
import io.varve.table.file.DeletedRows;
import io.varve.table.file.RowBitmaps;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** The descriptor in an action that says where the positions of a file's deleted rows are stored. */
public record DeletionVector(JsonNode json) {
    /** The member of an add or a remove action that holds it. */
    public static final String MEMBER = "deletionVector";

    private static final Pattern FILE = Pattern.compile("(.*/)?deletion_vector_[0-9a-f-]{36}\\.bin");
    private static final int ID_LENGTH = 20;

    /** Describes a stored bitmap that starts at {@code offset} of the file that has an id. */
    public static DeletionVector inFile(UUID id, int offset, byte[] blob, long cardinality) {
        ByteBuffer bits = ByteBuffer.allocate(2 * Long.BYTES)
                .putLong(id.getMostSignificantBits())
                .putLong(id.getLeastSignificantBits());
        return new DeletionVector(DeltaJson.object()
                .put("storageType", "u")
                .put("pathOrInlineDv", Z85.encode(bits.flip()))
                .put("offset", offset)
                .put("sizeInBytes", blob.length - RowBitmaps.FRAME_BYTES)
                .put("cardinality", cardinality));
    }

    public static DeletionVector of(DeletedRows deleted) {
        return new DeletionVector(DeltaJson.parse(deleted.handles().get(0), "A deletion vector's descriptor"));
    }

    public static String fileName(UUID id) {
        return "deletion_vector_" + id + ".bin";
    }

    static boolean isFile(String path) {
        return FILE.matcher(path).matches();
    }

    public DeletedRows deletedRows() {
        return new DeletedRows(json.path("cardinality").asLong(), List.of(DeltaJson.write(json)));
    }

    /** The file that holds it, relative to the table at {@code url}; empty if the log itself holds it. */
    Optional<String> path(String url) {
        String type = json.path("storageType").asText();
        String place = json.path("pathOrInlineDv").asText();
        if (type.equals("i")) {
            return Optional.empty();
        } else if (!type.equals("u")) {
            throw new TableException(
                    url + " names the deletion vector " + place + " by an absolute path, as a shallow"
                            + " clone does. Varve reads only files inside the table. Use the original table, or a full copy of it.");
        } else if (place.length() < ID_LENGTH) {
            throw damaged(url);
        }
        int split = place.length() - ID_LENGTH;
        ByteBuffer id = Z85.decode(place.substring(split)).orElseThrow(() -> damaged(url));
        return Optional.of(StorePaths.join(place.substring(0, split), fileName(new UUID(id.getLong(), id.getLong()))));
    }

    public Roaring64NavigableMap read(Store store) {
        Optional<String> path = path(store.url());
        Roaring64NavigableMap positions = RowBitmaps.decode(
                path.map(file -> stored(store, file)).orElseGet(() -> inline(store.url())),
                store.url() + "/" + path.orElse(LogListing.DIRECTORY));
        if (positions.getLongCardinality() != json.path("cardinality").asLong()) {
            throw damaged(store.url());
        }
        return positions;
    }

    private byte[] stored(Store store, String path) {
        try (SeekableByteChannel file = store.open(path)) {
            return Channels.newInputStream(
                            file.position(Math.max(0, json.path("offset").asLong())))
                    .readNBytes(size() + RowBitmaps.FRAME_BYTES);
        } catch (IOException e) {
            throw new StoreException("Cannot read " + store.url() + "/" + path + ": " + e, true, e);
        }
    }

    private byte[] inline(String url) {
        ByteBuffer padded = Z85.decode(json.path("pathOrInlineDv").asText()).orElseThrow(() -> damaged(url));
        byte[] content = new byte[Math.min(size(), padded.limit())];
        padded.get(content);
        return RowBitmaps.frame(content);
    }

    private int size() {
        return Math.max(0, json.path("sizeInBytes").asInt());
    }

    private TableException damaged(String url) {
        return new TableException("The log of " + url + " is damaged: " + json + " does not describe a deletion"
                + " vector of the table. Restore the log from a copy or from the bucket's older versions.");
    }
}
