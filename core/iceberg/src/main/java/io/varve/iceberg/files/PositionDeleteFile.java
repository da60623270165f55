package io.varve.iceberg.files;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.formats.FileDecoder;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.formats.RowWriter;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.SeekableByteChannel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.iceberg.MetadataColumns;
import org.apache.iceberg.types.Types;
import org.roaringbitmap.longlong.LongIterator;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** The Parquet files in which format version 2 lists deleted rows, each as a data file's location and a position. */
final class PositionDeleteFile {
    private static final FileOptions OPTIONS = FileOptions.of(FileFormat.PARQUET, "zstd");
    private static final String PATH = MetadataColumns.DELETE_FILE_PATH.name();
    private static final String POSITION = MetadataColumns.DELETE_FILE_POS.name();
    private static final Schema SCHEMA = Schema.createRecord(
            "position_delete",
            null,
            null,
            false,
            List.of(
                    field(MetadataColumns.DELETE_FILE_PATH, Schema.Type.STRING),
                    field(MetadataColumns.DELETE_FILE_POS, Schema.Type.LONG)));

    private final FileEncoder encoder = FileEncoder.of(OPTIONS, SCHEMA);

    private static Schema.Field field(Types.NestedField column, Schema.Type type) {
        Schema.Field field = new Schema.Field(column.name(), Schema.create(type));
        field.addProp(Columns.ID, column.fieldId());
        return field;
    }

    void write(OutputStream out, String dataFile, Roaring64NavigableMap positions) throws IOException {
        byte[] location = dataFile.getBytes(UTF_8);
        AvroOutput row = new AvroOutput();
        try (RowWriter writer = encoder.open(out)) {
            for (LongIterator each = positions.getLongIterator(); each.hasNext(); ) {
                row.clear();
                row.writeBytes(location);
                row.writeLong(each.next());
                writer.write(SCHEMA, row.array(), 0, row.size());
            }
            writer.finish();
        }
    }

    /** The positions by the location of their data file. Other engines may put many data files' in one file. */
    static Map<String, Roaring64NavigableMap> read(SeekableByteChannel channel, String name) throws IOException {
        Map<String, Roaring64NavigableMap> positions = new HashMap<>();
        try (RowReader rows = FileDecoder.of(OPTIONS, null).open(channel, name, Set.of(PATH, POSITION))) {
            GenericDatumReader<GenericRecord> reader = new GenericDatumReader<>(rows.schema());
            BinaryDecoder decoder = null;
            GenericRecord row = null;
            while (rows.next()) {
                decoder = DecoderFactory.get().binaryDecoder(rows.bytes(), rows.offset(), rows.length(), decoder);
                row = reader.read(row, decoder);
                positions
                        .computeIfAbsent(row.get(PATH).toString(), unseen -> new Roaring64NavigableMap())
                        .addLong((Long) row.get(POSITION));
            }
        }
        return positions;
    }
}
