package io.varve.cli.verify;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.varve.cdc.KafkaColumns;
import io.varve.cdc.row.RowFields;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.row.PlanCache;
import io.varve.row.binary.AvroInput;
import io.varve.store.Store;
import io.varve.table.file.FileNames;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Comparator;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Decodes a table's files in full, and tells which Kafka record each row came from. */
final class RowOffsetReader {
    private static final JsonFactory JSON = new JsonFactory();

    private final Store store;
    private final boolean lines;
    private final FileDecoder ours;
    private final FileDecoder others;
    private final AvroInput cursor = new AvroInput();
    private final PlanCache<RowFields> fields = new PlanCache<>(RowFields::new);

    /** A source partition as far as a row names it; the topic is empty if the row does not. */
    record Partition(String topic, int number) {
        static final Comparator<Partition> ORDER =
                Comparator.comparing(Partition::topic).thenComparingInt(Partition::number);

        @Override
        public String toString() {
            return topic.isEmpty() ? "partition " + number : topic + "-" + number;
        }
    }

    interface Visitor {
        void record(Partition partition, long offset);
    }

    RowOffsetReader(Store store, FileFormat format, @Nullable Schema schema) {
        this.store = store;
        // JSON has several spellings for a type, and the log does not say which one a file uses.
        lines = format == FileFormat.JSON;
        others = FileDecoder.of(FileOptions.of(format), null);
        ours = lines ? others : FileDecoder.of(FileOptions.of(format), schema);
    }

    /**
     * Returns the file's number of rows. The visitor does not hear of a deleted row, or of one with no offset.
     *
     * @throws io.varve.formats.DamagedFileException if the file is at fault, and not the store
     */
    long read(String path, Roaring64NavigableMap deleted, Visitor visitor) throws IOException {
        try (SeekableByteChannel channel = store.open(path);
                RowReader rows =
                        (FileNames.isOurs(path) && !FileNames.isSideFile(path) ? ours : others).open(channel, path)) {
            Schema schema = rows.schema();
            boolean hasOffsets = schema.getField(KafkaColumns.OFFSET) != null;
            long count = 0;
            for (; rows.next(); count++) {
                if (deleted.contains(count)) {
                    continue;
                }
                cursor.reset(rows.bytes(), rows.offset(), rows.length());
                if (lines) {
                    visitLine(schema.getFields().get(0).schema(), visitor);
                } else if (hasOffsets) {
                    visitRow(
                            schema,
                            fields.of(schema).of(rows.bytes(), rows.offset(), rows.offset() + rows.length()),
                            visitor);
                }
            }
            return count;
        }
    }

    private void visitLine(Schema text, Visitor visitor) throws IOException {
        String topic = "";
        int partition = -1;
        long offset = -1;
        int start = cursor.skipBytes(text);
        try (JsonParser line = JSON.createParser(cursor.bytes(), start, cursor.position() - start)) {
            boolean object = line.nextToken() == JsonToken.START_OBJECT;
            while (object && line.nextToken() == JsonToken.FIELD_NAME) {
                String name = line.currentName();
                line.nextToken();
                switch (name) {
                    case KafkaColumns.TOPIC -> topic = line.getValueAsString("");
                    case KafkaColumns.PARTITION -> partition = line.getValueAsInt(-1);
                    case KafkaColumns.OFFSET -> offset = line.currentToken().isNumeric() ? line.getLongValue() : -1;
                    default -> {}
                }
                line.skipChildren();
            }
        }
        if (partition >= 0 && offset >= 0) {
            visitor.record(new Partition(topic, partition), offset);
        }
    }

    private static void visitRow(Schema row, RowFields fields, Visitor visitor) {
        int partition = (int) fields.number(position(row, KafkaColumns.PARTITION), -1);
        long offset = fields.number(position(row, KafkaColumns.OFFSET), -1);
        if (partition >= 0 && offset >= 0) {
            String topic = fields.text(position(row, KafkaColumns.TOPIC));
            visitor.record(new Partition(topic == null ? "" : topic, partition), offset);
        }
    }

    private static int position(Schema row, String column) {
        Schema.Field field = row.getField(column);
        return field == null ? -1 : field.pos();
    }
}
