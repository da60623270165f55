package io.varve.connector.partition;

import io.varve.common.UserException;
import io.varve.table.layout.LevelSource;
import io.varve.table.layout.Partitioning;
import org.apache.kafka.connect.sink.SinkRecord;

/** Takes a record from a directory down to the next, and remembers the way. */
abstract class Step {
    final LevelSource source;

    /** How many directories this step has added to the tree. */
    int added;

    private final int maxPathBytes;

    Step(LevelSource source, int maxPathBytes) {
        this.source = source;
        this.maxPathBytes = maxPathBytes;
    }

    /**
     * The record's directory below {@code parent}.
     *
     * @throws UserException if it has none; the message is a clause about the source's value
     */
    abstract Directory next(Directory parent, SinkRecord record, long now);

    final Directory child(Directory parent, String name) {
        String path = parent.path.isEmpty() ? name : parent.path + "/" + name;
        Partitioning.checkLength(path, maxPathBytes);
        added++;
        return new Directory(path);
    }
}
