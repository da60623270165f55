package io.varve.upsert.batch;

import io.varve.common.UserException;
import io.varve.row.schema.SchemaConflictException;
import io.varve.table.offsets.SourcePartition;
import java.util.BitSet;
import java.util.EnumMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Goes through the records that a batch has for one shard, each with the decoder of its schema. */
final class ShardRecords {
    /** Takes a record, whose bytes are only good during the call. */
    interface Visitor {
        /** @param index counts the shard's records */
        void visit(int index, ChangeRecord record, EventDecoder decoder);
    }

    private final Batch.Records records;
    private final SourcePartition source;
    private final Function<ChangeRecord, EventDecoder> newDecoder;
    private final Map<ChangeRecord.Kind, IdentityHashMap<Schema, EventDecoder>> decoders =
            new EnumMap<>(ChangeRecord.Kind.class);
    private int next;

    ShardRecords(Batch.Records records, SourcePartition source, Function<ChangeRecord, EventDecoder> newDecoder) {
        this.records = records;
        this.source = source;
        this.newDecoder = newDecoder;
    }

    SourcePartition source() {
        return source;
    }

    int count() {
        return records.count(source.partition());
    }

    /** @param wanted the indexes of the records to visit; null for all */
    void forEach(@Nullable BitSet wanted, Visitor visitor) {
        if (wanted != null && wanted.isEmpty()) {
            return;
        }
        next = 0;
        records.forEach(source.partition(), record -> {
            int index = next++;
            try {
                if (wanted == null || wanted.get(index)) {
                    visitor.visit(index, record, decoderOf(record));
                }
            } catch (UserException | SchemaConflictException e) {
                throw new UserException(
                        "The record at offset " + record.offset() + " of " + source + " cannot be applied. "
                                + e.getMessage(),
                        e);
            }
        });
    }

    private EventDecoder decoderOf(ChangeRecord record) {
        return decoders.computeIfAbsent(record.kind(), kind -> new IdentityHashMap<>())
                .computeIfAbsent(record.schema(), schema -> newDecoder.apply(record));
    }
}
