package io.varve.spark.codec;

import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import org.jspecify.annotations.Nullable;

/** Reads one Avro value into Spark's internal form. */
@FunctionalInterface
public interface ValueReader {
    @Nullable
    Object read(AvroInput in);

    /** For types that do not match. That counts only once a record holds such a value. */
    static ValueReader failing(String problem) {
        return in -> {
            throw new BadDataException(problem);
        };
    }
}
