package io.varve.connector.partition;

import io.varve.table.layout.Level;
import io.varve.table.layout.LevelFunction;
import java.nio.ByteBuffer;
import org.apache.kafka.connect.sink.SinkRecord;

/** A level that shows a value or its bucket. */
final class ValueStep extends Step {
    private final Level level;
    private final SourceReader reader;
    private final SourceValues values = new SourceValues();

    /** Stands in the tree for bytes, which have no equality or may change. */
    private record Named(String directory) {}

    ValueStep(Level level, int maxPathBytes) {
        super(level.source(), maxPathBytes);
        this.level = level;
        this.reader = new SourceReader(source);
    }

    @Override
    Directory next(Directory parent, SinkRecord record, long now) {
        Object value = reader.read(record);
        // A raw level shows Debezium's times as the numbers or text that they are sent as.
        boolean asSent = level.function() == LevelFunction.RAW && (value instanceof Number || value instanceof String);
        if (value != null && !asSent) {
            value = values.plain(value, reader.schema());
        }
        if (value != null && level.function() == LevelFunction.BUCKET) {
            int bucket = level.bucket(value);
            Directory next = parent.atNumber(bucket);
            if (next == null) {
                next = child(parent, level.directoryOfBucket(bucket));
                parent.putNumber(bucket, next);
            }
            return next;
        }
        Object key = value instanceof byte[] || value instanceof ByteBuffer ? new Named(level.directory(value)) : value;
        Directory next = parent.atValue(key);
        if (next == null) {
            next = child(parent, level.directory(value));
            parent.putValue(key, next);
        }
        return next;
    }
}
