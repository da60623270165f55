package io.varve.connector.maintenance;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.SourcePositions;
import io.varve.formats.DamagedFileException;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileProperties;
import io.varve.formats.RowReader;
import io.varve.formats.UnsupportedFileException;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.retention.Retention;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads what a table must remember of a file that retention removes: its rows, and their last database position. */
public final class ExpiredFileReader implements Retention.Inspector {
    private static final Logger LOG = LoggerFactory.getLogger(ExpiredFileReader.class);

    @Override
    public Retention.Inspection inspect(Store store, TableState state, DataFile file) {
        FileFormat format = FileFormat.parse(state.layout().fileFormat());
        Schema schema = state.schema();
        boolean hasPositions = schema != null && schema.getField(ChangeColumns.POSITION) != null;
        Retention.Inspection unread = new Retention.Inspection(file.rows(), "");
        if (format == FileFormat.BYTES || (file.rows() != DataFile.UNCOUNTED && !hasPositions)) {
            return unread;
        }
        FileDecoder decoder = FileDecoder.of(FileProperties.parse(format, state.properties()), schema);
        try (SeekableByteChannel channel = store.open(file.path())) {
            return hasPositions
                    ? readPositions(decoder, channel, file.path())
                    : new Retention.Inspection(decoder.count(channel, file.path()), "");
        } catch (DamagedFileException | UnsupportedFileException e) {
            LOG.warn("Retention removes a file of {} without counting its rows: {}", store.url(), e.getMessage());
            return unread;
        } catch (IOException | StoreException e) {
            // If another commit has removed the file, retention's own commit will be lost.
            if (store.stat(file.path()).isEmpty()) {
                return unread;
            }
            throw e instanceof StoreException failure
                    ? failure
                    : new StoreException(
                            "Cannot read " + store.url() + "/" + file.path() + ": " + e.getMessage(), true, e);
        }
    }

    private static Retention.Inspection readPositions(FileDecoder decoder, SeekableByteChannel channel, String path)
            throws IOException {
        try (RowReader rows = decoder.open(channel, path, Set.of(ChangeColumns.POSITION))) {
            GenericDatumReader<GenericRecord> reader = new GenericDatumReader<>(rows.schema());
            BinaryDecoder input = null;
            String greatest = "";
            long count = 0;
            for (; rows.next(); count++) {
                input = DecoderFactory.get().binaryDecoder(rows.bytes(), rows.offset(), rows.length(), input);
                GenericRecord row = reader.read(null, input);
                if (row.hasField(ChangeColumns.POSITION)
                        && row.get(ChangeColumns.POSITION) instanceof CharSequence text) {
                    String position = SourcePositions.withoutSuffix(text.toString());
                    greatest = position.compareTo(greatest) > 0 ? position : greatest;
                }
            }
            return new Retention.Inspection(count, greatest);
        }
    }
}
