package io.varve.connector.upsert;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.connector.commit.TableBatch;
import io.varve.connector.row.RowEncoder;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import io.varve.upsert.batch.Batch;
import io.varve.upsert.batch.ChangeRecord;
import io.varve.upsert.batch.ChangeRecord.Kind;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.avro.Schema;
import org.apache.kafka.connect.sink.SinkRecord;

/**
 * Keeps change rows in a batch's buffer, by Kafka partition so that they stay in order. Before each row stand its offset,
 * its timestamp, its kind and its directory. The task's thread adds to it until the batch is sealed.
 */
final class ChangeFrames implements Batch.Records {
    private static final int KEPT_BYTES = 1 << 16;
    private static final Kind[] KINDS = Kind.values();

    private final TableBatch batch;
    private final AvroOutput frame = new AvroOutput();
    private final Map<Integer, PartitionRows> partitions = new HashMap<>();
    private final Set<Schema> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    private final List<Batch.RowSchema> schemas = new ArrayList<>();

    private static final class PartitionRows {
        /** What the buffer takes for the rows' directory. */
        final String name;

        int count;

        PartitionRows(int partition) {
            name = Integer.toString(partition);
        }
    }

    ChangeFrames(TableBatch batch) {
        this.batch = batch;
    }

    @SuppressWarnings("ReferenceEquality") // Batches have no other equality.
    boolean isOf(TableBatch other) {
        return batch == other;
    }

    @SuppressWarnings("EnumOrdinal") // The buffer does not outlive the task.
    void add(SinkRecord record, Kind kind, String directory, RowEncoder row) {
        frame.clear();
        frame.writeLong(record.originalKafkaOffset());
        frame.writeLongLE(record.timestamp() == null ? Long.MIN_VALUE : record.timestamp());
        frame.writeLong(kind.ordinal());
        frame.writeString(directory);
        frame.write(row.bytes(), 0, row.length());
        PartitionRows partition = partitions.computeIfAbsent(record.originalKafkaPartition(), PartitionRows::new);
        batch.add(partition.name, TableBatch.VALUE, row.schema(), frame.array(), frame.size());
        partition.count++;
        if (kind != Kind.TRUNCATE && !seen.contains(row.schema())) {
            seen.add(row.schema());
            schemas.add(new Batch.RowSchema(row.schema(), kind == Kind.TOMBSTONE));
        }
        frame.trim(KEPT_BYTES);
    }

    @Override
    public int count(int partition) {
        PartitionRows rows = partitions.get(partition);
        return rows == null ? 0 : rows.count;
    }

    @Override
    public void forEach(int partition, Consumer<ChangeRecord> visitor) {
        AvroInput in = new AvroInput();
        Map<String, String> directories = new HashMap<>();
        try {
            batch.rows().read(Integer.toString(partition), (tag, bytes, offset, length) -> {
                in.reset(bytes, offset, length);
                visitor.accept(new ChangeRecord(
                        partition,
                        in.readLong(),
                        in.readLongLE(),
                        KINDS[in.readIndex()],
                        directory(in, directories),
                        batch.schemaOf(tag),
                        bytes,
                        in.position(),
                        offset + length));
            });
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot read the rows that were spilled to buffer.dir", e);
        }
    }

    /** The rows of one directory share its name. */
    private static String directory(AvroInput in, Map<String, String> known) {
        int length = in.readLength();
        return length == 0
                ? ""
                : known.computeIfAbsent(new String(in.bytes(), in.skip(length), length, UTF_8), first -> first);
    }

    @Override
    public Collection<Batch.RowSchema> schemas() {
        return schemas;
    }
}
