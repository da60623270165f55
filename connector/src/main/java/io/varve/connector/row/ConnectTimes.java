package io.varve.connector.row;

import java.util.concurrent.TimeUnit;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/** The moments that the values of one date or timestamp type stand for, be it Connect's, Debezium's or Avro's. */
public final class ConnectTimes {
    private final TimeType type;

    private ConnectTimes(TimeType type) {
        this.type = type;
    }

    /** Null for any other schema, a time of day among them. Keep the answer for as long as the schema is the same. */
    public static @Nullable ConnectTimes of(@Nullable Schema schema) {
        TimeType type = schema == null ? null : TimeType.of(schema);
        return type == null || type.kind() == TimeType.Kind.TIME ? null : new ConnectTimes(type);
    }

    /** True for instants. False for dates and zoneless timestamps, which no time zone may shift. */
    public boolean zoned() {
        return type.kind() == TimeType.Kind.INSTANT;
    }

    /**
     * Milliseconds since 1970; a date or zoneless timestamp is read as if it were UTC. The infinities give
     * {@link Long#MAX_VALUE} and {@link Long#MIN_VALUE}.
     *
     * @throws DataException if the value is not of this type
     */
    public long epochMillis(Object value) {
        long count;
        try {
            count = type.count(value, () -> {});
        } catch (RuntimeException e) {
            throw new DataException(Unwritable.from(e).getMessage(), e);
        }
        if (Math.abs(count) == TimeType.INFINITY) {
            return count > 0 ? Long.MAX_VALUE : Long.MIN_VALUE;
        }
        long perMilli = type.unit().convert(1, TimeUnit.MILLISECONDS);
        return perMilli == 0 ? type.unit().toMillis(count) : Math.floorDiv(count, perMilli);
    }
}
