package io.varve.spark.source;

import io.varve.table.TableException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.execution.streaming.Offset;

/** A stream's place: it has read all versions before this one, and this one's first {@link FileGroup}s or all of them. */
final class StreamOffset extends Offset {
    static final int ALL = Integer.MAX_VALUE;

    private static final Pattern JSON = Pattern.compile("\\{\"version\":(\\d+)(?:,\"loads\":(\\d+))?}");

    private final long version;
    private final int loads;

    StreamOffset(long version, int loads) {
        this.version = version;
        this.loads = loads;
    }

    /** After a restart, Spark gives an offset back as mere text. */
    static StreamOffset parse(String json) {
        Matcher parts = JSON.matcher(json);
        if (!parts.matches()) {
            throw new TableException("The checkpoint has the offset " + json + ", which is not one of this source's."
                    + " Use a checkpoint directory of its own for each query.");
        }
        return new StreamOffset(
                Long.parseLong(parts.group(1)), parts.group(2) == null ? ALL : Integer.parseInt(parts.group(2)));
    }

    long version() {
        return version;
    }

    boolean isAfter(StreamOffset other) {
        return version == other.version ? loads > other.loads : version > other.version;
    }

    /** The newest version of which nothing is left to read. */
    long finished() {
        return loads == ALL ? version : version - 1;
    }

    @Override
    public String json() {
        return "{\"version\":" + version + (loads == ALL ? "" : ",\"loads\":" + loads) + "}";
    }
}
