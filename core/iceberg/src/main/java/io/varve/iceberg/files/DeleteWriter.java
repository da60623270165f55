package io.varve.iceberg.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.iceberg.io.Locations;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.table.Requests;
import io.varve.table.TableContext;
import io.varve.table.file.FileNames;
import io.varve.table.file.RowBitmaps;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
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
 * Writes one commit's deletes. Each data file gets all of its deleted positions anew, so that a reader opens one delete
 * file for it: a deletion vector in format version 3, and a position delete file in version 2.
 */
public record DeleteWriter(TableMetadata table, StoreFileIO io, TableContext context, DeleteReader reader) {
    /** All deleted rows of one data file. */
    public record Deletes(DataFile file, Roaring64NavigableMap positions) {}

    private record Encoded(DeleteFile file, PositionOutputStream unsent) {}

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
        return Locations.join(table.location(), StoreFileIO.DELETES + "/" + FileNames.next(context) + suffix);
    }
}
