package io.varve.iceberg.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.iceberg.io.Locations;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.store.StorePaths;
import io.varve.table.Requests;
import io.varve.table.TableContext;
import io.varve.table.file.FileNames;
import io.varve.table.file.RowBitmaps;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.FileFormat;
import org.apache.iceberg.FileMetadata;
import org.apache.iceberg.MetadataColumns;
import org.apache.iceberg.Metrics;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.PositionOutputStream;
import org.apache.iceberg.puffin.Blob;
import org.apache.iceberg.puffin.BlobMetadata;
import org.apache.iceberg.puffin.Puffin;
import org.apache.iceberg.puffin.PuffinWriter;
import org.apache.iceberg.puffin.StandardBlobTypes;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Writes one commit's deletes: for each data file, a deletion vector in format version 3, and a position delete file in
 * version 2. It replaces the data file's earlier ones, so that a reader opens few.
 *
 * @param dataDirectory holds the folder of delete files; empty for the table's own directory
 */
public record DeleteWriter(
        TableMetadata table, String dataDirectory, StoreFileIO io, TableContext context, DeleteReader reader) {
    /** A position delete file with fewer rows costs less to write again than to keep. */
    private static final long LEAST_KEPT_ROWS = 10_000;

    /** A position delete file is kept if it has this many times the rows of all smaller ones. */
    private static final int SIZE_RATIO = 3;

    /** The rows that one data file's new delete file lists, and the delete files that it replaces. */
    public record Deletes(DataFile file, Roaring64NavigableMap positions, List<DeleteFile> replaced) {}

    private record Encoded(DeleteFile file, PositionOutputStream unsent) {}

    /**
     * Plans a data file's new delete file. A vector must have all deleted rows. Position delete files are merged in
     * tiers, since writing millions of positions again for each commit would cost more than its new rows do.
     *
     * @param all the data file's deleted rows after the commit
     * @param own its delete files that serve no other data file
     */
    public Deletes plan(DataFile file, Roaring64NavigableMap all, List<DeleteFile> own) {
        List<DeleteFile> bySize = own.stream()
                .sorted(Comparator.comparingLong(DeleteFile::recordCount).reversed())
                .toList();
        int kept = 0;
        for (long rest = all.getLongCardinality(); table.formatVersion() < 3 && kept < bySize.size(); kept++) {
            long rows = bySize.get(kept).recordCount();
            rest -= rows;
            if (rows < LEAST_KEPT_ROWS || rows < SIZE_RATIO * rest) {
                break;
            }
        }
        List<String> handles =
                bySize.stream().limit(kept).map(DeleteReader::handleOf).toList();
        Roaring64NavigableMap positions = new Roaring64NavigableMap();
        positions.or(all);
        positions.andNot(reader.positions(file.location(), handles));
        return new Deletes(file, positions, bySize.subList(kept, bySize.size()));
    }

    /** Returns a delete file for each of the data files, in their order. */
    public List<DeleteFile> write(List<Deletes> deletes) {
        if (deletes.isEmpty()) {
            return List.of();
        }
        try {
            List<DeleteFile> files = table.formatVersion() >= 3 ? vectors(deletes) : positionFiles(deletes);
            for (int i = 0; i < files.size(); i++) {
                reader.remember(files.get(i), deletes.get(i).positions());
            }
            return files;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private List<DeleteFile> vectors(List<Deletes> deletes) throws IOException {
        String location = newLocation(".puffin");
        PuffinWriter puffin =
                Puffin.write(io.newOutputFile(location)).createdBy("Varve").build();
        List<BlobMetadata> blobs = new ArrayList<>();
        try (puffin) {
            for (Deletes each : deletes) {
                blobs.add(puffin.write(new Blob(
                        StandardBlobTypes.DV_V1,
                        List.of(MetadataColumns.ROW_POSITION.fieldId()),
                        -1,
                        -1,
                        ByteBuffer.wrap(RowBitmaps.encode(each.positions())),
                        null,
                        Map.of(
                                "referenced-data-file",
                                each.file().location(),
                                "cardinality",
                                Long.toString(each.positions().getLongCardinality())))));
            }
        }
        List<DeleteFile> files = new ArrayList<>();
        for (int i = 0; i < blobs.size(); i++) {
            files.add(describe(deletes.get(i), location, FileFormat.PUFFIN, puffin.fileSize())
                    .withContentOffset(blobs.get(i).offset())
                    .withContentSizeInBytes(blobs.get(i).length())
                    .build());
        }
        return files;
    }

    /** One encoder makes the files in turn, and they are then sent side by side. */
    private List<DeleteFile> positionFiles(List<Deletes> deletes) throws IOException {
        PositionDeleteFile encoder = new PositionDeleteFile();
        List<Encoded> encoded = new ArrayList<>();
        for (Deletes each : deletes) {
            String location = newLocation(".parquet");
            PositionOutputStream out = io.newOutputFile(location).create();
            encoder.write(out, each.file().location(), each.positions());
            // Readers that predate referenced_data_file find the data file by these bounds.
            Map<Integer, ByteBuffer> bounds = Map.of(
                    MetadataColumns.DELETE_FILE_PATH.fieldId(),
                    ByteBuffer.wrap(each.file().location().getBytes(UTF_8)));
            long rows = each.positions().getLongCardinality();
            DeleteFile file = describe(each, location, FileFormat.PARQUET, out.getPos())
                    .withMetrics(new Metrics(rows, Map.of(), Map.of(), Map.of(), Map.of(), bounds, bounds))
                    .build();
            encoded.add(new Encoded(file, out));
        }
        return Requests.map(context.requests(), encoded, each -> {
            try {
                each.unsent().close();
                return each.file();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
    }

    private FileMetadata.Builder describe(Deletes deletes, String location, FileFormat format, long bytes) {
        return FileMetadata.deleteFileBuilder(table.spec(deletes.file().specId()))
                .ofPositionDeletes()
                .withFormat(format)
                .withPath(location)
                .withPartition(deletes.file().partition())
                .withFileSizeInBytes(bytes)
                .withReferencedDataFile(deletes.file().location())
                .withRecordCount(deletes.positions().getLongCardinality());
    }

    private String newLocation(String suffix) {
        String folder = StorePaths.join(dataDirectory, StoreFileIO.DELETES);
        return Locations.join(table.location(), folder + "/" + FileNames.next(context) + suffix);
    }
}
