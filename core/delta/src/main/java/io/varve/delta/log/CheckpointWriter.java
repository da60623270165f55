package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowWriter;
import io.varve.row.binary.AvroOutput;
import io.varve.store.Store;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.Staging;
import io.varve.table.log.UploadStaging;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;

/** Streams a version's actions into a classic checkpoint, so that memory does not grow with the table's files. */
final class CheckpointWriter {
    private final RowWriter rows;
    private final Instant expired;
    private final AvroOutput row = new AvroOutput();
    private final Encoder encoder = EncoderFactory.get().directBinaryEncoder(row, null);

    private CheckpointWriter(RowWriter rows, Instant expired) {
        this.rows = rows;
        this.expired = expired;
    }

    /**
     * Returns the number of actions written.
     *
     * @param expired files removed before this time are no longer mentioned
     */
    static long write(Store store, DeltaLog log, DeltaSnapshot head, Instant expired, Clock clock) {
        String path = DeltaCheckpoint.classic(head.version()).paths().get(0);
        FileEncoder parquet = FileEncoder.of(FileOptions.of(FileFormat.PARQUET), CheckpointSchema.ROW);
        try (Staging file = UploadStaging.inPlace(store, PartitionValues.NONE, path, clock);
                RowWriter rows = parquet.open(file.out())) {
            CheckpointWriter writer = new CheckpointWriter(rows, expired);
            // These come first, and then Varve's txn or domain, so that opening the table reads few rows.
            writer.add(new Action(Action.PROTOCOL, head.protocol()));
            writer.add(new Action(Action.METADATA, head.metadata()));
            log.replay(head.version(), Set.of(Action.DOMAIN, Action.TXN, Action.ADD, Action.REMOVE), writer::add);
            return file.finish(rows.finish().rows(), List.of()).rows();
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot write " + store.url() + "/" + path, e);
        }
    }

    private void add(Action action) {
        ObjectNode body = action.body();
        boolean gone = action.is(Action.REMOVE)
                ? body.path("deletionTimestamp").asLong() < expired.toEpochMilli()
                : body.path("removed").asBoolean();
        if (gone) {
            return;
        }
        try {
            row.clear();
            encode(CheckpointSchema.ROW, action.line());
            rows.write(CheckpointSchema.ROW, row.array(), 0, row.size());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void encode(Schema type, JsonNode value) throws IOException {
        switch (type.getType()) {
            case UNION -> {
                boolean present = !value.isNull() && !value.isMissingNode();
                encoder.writeIndex(present ? 1 : 0);
                if (present) {
                    encode(type.getTypes().get(1), value);
                }
            }
            case RECORD -> {
                for (Schema.Field field : type.getFields()) {
                    encode(field.schema(), value.path(field.name()));
                }
            }
            case ARRAY -> {
                encoder.setItemCount(value.size());
                for (JsonNode item : value) {
                    encode(type.getElementType(), item);
                }
                encoder.writeArrayEnd();
            }
            case MAP -> {
                encoder.setItemCount(value.size());
                for (var pair : value.properties()) {
                    encoder.writeString(pair.getKey());
                    encode(type.getValueType(), pair.getValue());
                }
                encoder.writeMapEnd();
            }
            case BOOLEAN -> encoder.writeBoolean(value.asBoolean());
            case INT, LONG -> encoder.writeLong(value.asLong());
            default -> encoder.writeString(value.asText());
        }
    }
}
