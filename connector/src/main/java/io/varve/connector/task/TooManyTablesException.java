package io.varve.connector.task;

import org.apache.kafka.connect.errors.ConnectException;

/** Records name more tables than a task may write. No one record is at fault, so none is refused for it. */
final class TooManyTablesException extends ConnectException {
    private static final long serialVersionUID = 1L;

    TooManyTablesException(String table, long most) {
        super("A record needs the table " + table + ", but this task already writes " + most
                + " tables, which is all that table.name.max.tables allows. Nothing is lost. Raise that limit, or give"
                + " table.name a field with fewer values; partition.by divides one table by a field with many.");
    }
}
