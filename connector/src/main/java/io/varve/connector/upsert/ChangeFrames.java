package io.varve.connector.upsert;

import io.varve.connector.commit.TableBatch;
import io.varve.connector.row.RowEncoder;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.upsert.batch.Batch;
import io.varve.upsert.batch.ChangeRecord;
import io.varve.upsert.batch.ChangeRecord.Kind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.connect.sink.SinkRecord;

/**
 * Keeps change rows in a batch's buffer, by Kafka partition so that they stay in order. Before each row stand its offset,
 * its timestamp, its kind and its directory.
 */
final class ChangeFrames {
    private static final int KEPT_BYTES = 1 << 16;
    private static final Kind[] KINDS = Kind.values();

    private final AvroOutput frame = new AvroOutput();
    private final Map<Integer, String> partitionNames = new HashMap<>();

    @SuppressWarnings("EnumOrdinal") // The buffer does not outlive the task.
    void add(TableBatch batch, SinkRecord record, Kind kind, String directory, RowEncoder row) {
        frame.clear();
        frame.writeLong(record.originalKafkaOffset());
        frame.writeLong(record.timestamp() == null ? Long.MIN_VALUE : record.timestamp());
        frame.writeLong(kind.ordinal());
        frame.writeString(directory);
        frame.write(row.bytes(), 0, row.length());
        String partition = partitionNames.computeIfAbsent(record.originalKafkaPartition(), String::valueOf);
        batch.add(partition, TableBatch.VALUE, row.schema(), frame.array(), frame.size());
        frame.trim(KEPT_BYTES);
    }

    /** The records of a sealed batch. */
    static Batch.Records of(TableBatch batch) {
        return visitor -> {
            AvroInput in = new AvroInput();
            Map<String, String> directories = new HashMap<>();
            for (String name : batch.rows().directories()) {
                int partition = Integer.parseInt(name);
                try {
                    batch.rows().read(name, (tag, bytes, offset, length) -> {
                        in.reset(bytes, offset, length);
                        visitor.accept(new ChangeRecord(
                                partition,
                                in.readLong(),
                                in.readLong(),
                                KINDS[in.readInt()],
                                directories.computeIfAbsent(in.readString(), first -> first),
                                batch.schemaOf(tag),
                                bytes,
                                in.position(),
                                offset + length));
                    });
                } catch (IOException e) {
                    throw new UncheckedIOException("Cannot read the rows that were spilled to buffer.dir", e);
                }
            }
        };
    }
}
