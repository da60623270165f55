package io.varve.catalog;

import io.varve.catalog.HiveDefinition.HiveColumn;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** One database of a catalog, for one thread. Every method throws {@link CatalogException} if its request fails. */
interface Metastore extends AutoCloseable {

    Optional<Registration> find(String table);

    /** Creates the table, and the database if need be. Does nothing if the name is taken. */
    void create(String table, HiveDefinition definition);

    /** Registers at most {@link Synchronizer#BATCH} directories. Those that are there already stay as they are. */
    void addPartitions(String table, HiveDefinition definition, List<Partition> partitions);

    /** Forgets a directory, if it is registered. No file is touched. */
    void dropPartition(String table, List<String> values);

    /** Changes the columns and parameters of a table, and leaves the rest of it as it is. */
    void update(String table, UnaryOperator<Registration> change);

    @Override
    void close();

    /** What the catalog holds of a table. */
    record Registration(String location, List<HiveColumn> columns, Map<String, String> parameters) {}

    record Partition(List<String> values, String location) {}

    /** A catalog, which may be shared by threads. */
    interface Service extends AutoCloseable {
        Metastore connect();

        boolean isOnAws();

        @Override
        void close();
    }
}
