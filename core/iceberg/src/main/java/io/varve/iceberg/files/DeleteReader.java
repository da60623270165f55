package io.varve.iceberg.files;

import io.varve.iceberg.io.Locations;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.table.TableException;
import io.varve.table.file.DeletedRows;
import io.varve.table.file.RowBitmaps;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileContent;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.util.ContentFileUtil;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Reads deletion vectors and position delete files. They never change, so it keeps those that it has read or been given
 * for as long as they are live. A {@linkplain DeletedRows#handles handle} is a vector's offset and length, which are
 * both -1 for a position delete file, and then the file's location.
 */
public final class DeleteReader {
    private final Supplier<StoreFileIO> io;

    /** For each handle, the positions by their data file's name. Engines may spell its directory in several ways. */
    private final Map<String, Map<String, Roaring64NavigableMap>> known = new ConcurrentHashMap<>();

    public DeleteReader(Supplier<StoreFileIO> io) {
        this.io = io;
    }

    static String handleOf(DeleteFile file) {
        return ContentFileUtil.isDV(file)
                ? file.contentOffset() + " " + file.contentSizeInBytes() + " " + file.location()
                : "-1 -1 " + file.location();
    }

    /** The union of the deletes, as a bitmap that the caller may change. */
    public Roaring64NavigableMap positions(String dataFile, List<String> handles) {
        String name = Locations.fileName(dataFile);
        Roaring64NavigableMap all = new Roaring64NavigableMap();
        for (String handle : handles) {
            Map<String, Roaring64NavigableMap> byFile = known.get(handle);
            Roaring64NavigableMap some = (byFile == null ? read(handle, name) : byFile).get(name);
            if (some != null) {
                synchronized (some) {
                    all.or(some);
                }
            }
        }
        return all;
    }

    /** The names of the data files whose rows a delete file removes. */
    Set<String> targetsOf(DeleteFile file) {
        if (file.content() == FileContent.EQUALITY_DELETES) {
            throw new TableException(file.location() + " holds equality deletes, which Varve cannot apply. Stop the"
                    + " writer that makes them, and compact the table with Spark's rewrite_data_files and"
                    + " remove-dangling-deletes=true.");
        } else if (ContentFileUtil.isFileScoped(file)) {
            return Set.of(Locations.fileName(ContentFileUtil.referencedDataFileLocation(file)));
        } else if (file.format() != FileFormat.PARQUET) {
            throw new TableException(file.location() + " is a delete file in " + file.format() + ", and Varve reads"
                    + " only Parquet. Set write.delete.format.default=parquet, and run rewrite_position_delete_files.");
        }
        return known.computeIfAbsent(handleOf(file), handle -> read(handle, "")).keySet();
    }

    /** Spares the next commit the reading of what this one has written. */
    void remember(DeleteFile file, Roaring64NavigableMap positions) {
        known.put(handleOf(file), Map.of(Locations.fileName(file.referencedDataFile()), positions));
    }

    void forgetAllBut(Collection<DeleteFile> live) {
        Set<String> handles = new HashSet<>();
        live.forEach(file -> handles.add(handleOf(file)));
        known.keySet().retainAll(handles);
    }

    private Map<String, Roaring64NavigableMap> read(String handle, String dataFileName) {
        String[] parts = handle.split(" ", 3);
        long offset = Long.parseLong(parts[0]);
        String location = parts[2];
        try (SeekableByteChannel channel = io.get().open(location)) {
            if (offset >= 0) {
                byte[] blob = Channels.newInputStream(channel.position(offset)).readNBytes(Integer.parseInt(parts[1]));
                return Map.of(dataFileName, RowBitmaps.decode(blob, location));
            }
            Map<String, Roaring64NavigableMap> byName = new HashMap<>();
            PositionDeleteFile.read(channel, location)
                    .forEach((dataFile, positions) -> byName.put(Locations.fileName(dataFile), positions));
            return byName;
        } catch (IOException e) {
            throw new TableException(
                    "Cannot read the delete file " + location + ": " + e.getMessage()
                            + ". Restore it from a backup or from the bucket's versions.",
                    e);
        }
    }
}
