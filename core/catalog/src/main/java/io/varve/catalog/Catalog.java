package io.varve.catalog;

import io.varve.table.Table;

/** A catalog that query engines find tables in. It is told about tables, and is never needed to write them. */
public interface Catalog extends AutoCloseable {

    /**
     * Brings the catalog up to date with what is published: creates the table, adds its new columns and registers its
     * new directories. Any number of threads and processes may call this for one table, at any time. How far it got is
     * kept in the catalog, so a call makes up for all that failed or were never made.
     *
     * @throws RuntimeException if the catalog or the store fails, or the name belongs to another table; call again later
     */
    void sync(String tableName, Table table);

    /** Calls that are under way fail. */
    @Override
    void close();
}
