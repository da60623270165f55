package io.varve.connector.partition;

import io.varve.table.layout.LevelSource;
import org.apache.kafka.connect.errors.DataException;

/** One level's source gives a record no directory. */
public final class UnfitSourceException extends DataException {
    private final transient LevelSource source;

    UnfitSourceException(String message, LevelSource source, Throwable cause) {
        super(message, cause);
        this.source = source;
    }

    public LevelSource source() {
        return source;
    }
}
