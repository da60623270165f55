package io.varve.upsert.files;

import io.varve.formats.DamagedFileException;
import io.varve.formats.FileDecoder;
import io.varve.formats.RowReader;
import io.varve.formats.RowWriter;
import io.varve.formats.UnsupportedFileException;
import io.varve.row.Columns;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.Projection;
import io.varve.store.Store;
import io.varve.table.TableException;
import io.varve.table.file.DataFile;
import io.varve.upsert.index.KeptRows;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** The rows of one data file, deleted or not, as Avro binary of a schema of the caller's choice. */
public final class StoredRows implements AutoCloseable {
    private final String url;
    private final DataFile file;
    private final SeekableByteChannel channel;
    private final RowReader rows;
    private final Projection.Step projection;

    /** The values of the partition columns that the file lacks, as other engines' files in a Delta table do. */
    private final AvroOutput partitionValues = new AvroOutput();

    private final AvroInput in = new AvroInput();
    private final AvroOutput completed = new AvroOutput();
    private final AvroOutput row = new AvroOutput();
    private long @Nullable [] selected;
    private long rowsRead;
    private long position = -1;

    /** @param columns the columns to read; the rest of {@code target} is NULL */
    StoredRows(Store store, FileDecoder decoder, DataFile file, Set<String> columns, Schema target) {
        this.url = store.url() + "/" + file.path();
        this.file = file;
        channel = store.open(file.path());
        try {
            rows = decoder.open(channel, url, columns);
            List<Schema.Field> fields = new ArrayList<>(rows.schema().getFields());
            file.partition()
                    .values()
                    .forEach((name, value) -> TableColumns.find(target, name)
                            .filter(field -> value != null && columns.contains(Columns.name(field)))
                            .filter(field ->
                                    TableColumns.find(rows.schema(), name).isEmpty())
                            .ifPresent(field -> {
                                fields.add(field);
                                PartitionCells.write(value, field.schema(), partitionValues);
                            }));
            projection = Projection.of(TableColumns.with(rows.schema(), fields), target);
        } catch (IOException e) {
            close();
            throw unreadable(url, e);
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** The number of rows that a file's footer states. */
    static long count(Store store, FileDecoder decoder, DataFile file) {
        try (SeekableByteChannel channel = store.open(file.path())) {
            return decoder.count(channel, file.path());
        } catch (IOException e) {
            throw unreadable(store.url() + "/" + file.path(), e);
        }
    }

    /** Limits the rows to those at these positions, in ascending order, so that only their pages are fetched. */
    public StoredRows only(long[] positions) {
        rows.select(positions);
        selected = positions;
        return this;
    }

    /** Moves to the next row; false after the last. */
    public boolean next() {
        if (rowsRead == (selected == null ? file.rows() : selected.length)) {
            return false;
        }
        position = selected == null ? rowsRead : selected[(int) rowsRead];
        rowsRead++;
        try {
            if (!rows.next()) {
                throw new IOException("it has fewer than the " + file.rows() + " rows that were committed");
            }
        } catch (IOException e) {
            throw unreadable(url, e);
        }
        in.reset(rows.bytes(), rows.offset(), rows.length());
        if (partitionValues.size() > 0) {
            completed.clear();
            completed.write(rows.bytes(), rows.offset(), rows.length());
            completed.write(partitionValues);
            in.reset(completed.array(), 0, completed.size());
        }
        row.clear();
        projection.apply(in, row);
        return true;
    }

    /** Writes the kept rows, if the file has the writer's very columns. Returns whether it has. */
    boolean copyColumns(RowWriter writer, KeptRows kept) throws IOException {
        try {
            boolean copied = writer.copy(rows, position -> {
                rowsRead++;
                return kept.has(position);
            });
            if (copied && rowsRead != file.rows()) {
                throw unreadable(
                        url, new IOException("it has " + rowsRead + " rows, and " + file.rows() + " were committed"));
            }
            return copied;
        } catch (DamagedFileException | UnsupportedFileException e) {
            throw unreadable(url, e);
        }
    }

    public DataFile file() {
        return file;
    }

    public long position() {
        return position;
    }

    /** The current row, until the next move. */
    public AvroOutput row() {
        return row;
    }

    private static TableException unreadable(String url, IOException cause) {
        return new TableException(
                "Cannot read " + url + ": " + cause.getMessage()
                        + ". Restore the file from a copy, or load the topic into a new table.",
                cause);
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            throw unreadable(url, e);
        }
    }
}
