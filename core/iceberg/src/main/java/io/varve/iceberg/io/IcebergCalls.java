package io.varve.iceberg.io;

import io.varve.common.Causes;
import io.varve.common.UserException;
import io.varve.store.OwnClassLoader;
import io.varve.store.StoreException;
import io.varve.table.TableException;
import java.io.UncheckedIOException;
import java.util.function.Supplier;
import org.apache.avro.AvroRuntimeException;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.exceptions.ValidationException;

/** Runs the library on a table's files, and gives its failures the types that {@link io.varve.table.Table} promises. */
public final class IcebergCalls {
    private IcebergCalls() {}

    public static <T> T run(String table, Supplier<T> work) {
        try {
            return OwnClassLoader.around(work);
        } catch (NotFoundException e) {
            throw new StoreException(
                    e.getMessage() + ". If a snapshot of " + table + " has just expired, the next attempt will succeed."
                            + " Otherwise restore the file, or roll the table back to a snapshot that is whole.",
                    true,
                    e);
        } catch (ValidationException | UncheckedIOException | AvroRuntimeException e) {
            rethrowOurs(e);
            throw new TableException(
                    "Iceberg cannot read or change the metadata of " + table + ": " + e.getMessage(), e);
        }
    }

    /** The library wraps what a store throws. If one of Varve's own failures is among the causes, this throws it. */
    public static void rethrowOurs(Throwable failure) {
        for (Throwable cause : Causes.of(failure).toList()) {
            if (cause instanceof StoreException || cause instanceof TableException || cause instanceof UserException) {
                throw (RuntimeException) cause;
            }
        }
    }
}
