package io.varve.iceberg.catalog;

import io.varve.catalog.HiveService;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.hive.metastore.api.AlreadyExistsException;
import org.apache.hadoop.hive.metastore.api.EnvironmentContext;
import org.apache.hadoop.hive.metastore.api.GetTableRequest;
import org.apache.hadoop.hive.metastore.api.InvalidOperationException;
import org.apache.hadoop.hive.metastore.api.MetaException;
import org.apache.hadoop.hive.metastore.api.NoSuchObjectException;
import org.apache.hadoop.hive.metastore.api.Table;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore.Client;
import org.apache.iceberg.BaseMetastoreTableOperations;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.exceptions.NoSuchTableException;
import org.apache.iceberg.io.FileIO;
import org.apache.thrift.TException;
import org.jspecify.annotations.Nullable;

/**
 * Commits by swapping a table's {@code metadata_location} in a Hive metastore, as other engines do: under the table's
 * exclusive lock, and on the condition that it has not changed. Only Hive 2.3.10 and 4 check that condition themselves.
 *
 * <p>A failed request leaves the new metadata file in place, since the swap may have happened.
 */
final class HiveOperations extends BaseMetastoreTableOperations {
    private final HiveService metastore;
    private final String database;
    private final String name;
    private final FileIO io;
    private final boolean locksByDefault;

    /** @param locksByDefault whether to lock a table whose own properties do not say */
    HiveOperations(HiveService metastore, String database, String name, FileIO io, boolean locksByDefault) {
        this.metastore = metastore;
        this.database = database;
        this.name = name;
        this.io = io;
        this.locksByDefault = locksByDefault;
    }

    @Override
    protected String tableName() {
        return database + "." + name;
    }

    @Override
    public FileIO io() {
        return io;
    }

    @Override
    protected void doRefresh() {
        Optional<Table> table = metastore.call("read", name, this::find);
        String location = table.flatMap(HiveEntries::metadataLocation).orElse(null);
        if (location == null && (table.isPresent() || currentMetadataLocation() != null)) {
            throw new NoSuchTableException("%s is not an Iceberg table", tableName());
        }
        // With no retries, since Varve waits out a store's outage itself.
        refreshFromMetadataLocation(location, 0);
    }

    private Optional<Table> find(Client client) throws TException {
        try {
            return Optional.of(
                    client.get_table_req(new GetTableRequest(database, name)).getTable());
        } catch (NoSuchObjectException missing) {
            return Optional.empty();
        }
    }

    @Override
    protected void doCommit(@Nullable TableMetadata base, TableMetadata next) {
        String location = writeNewMetadataIfRequired(base == null, next);
        boolean landed = base == null
                ? metastore.call("create", name, client -> create(client, next, location))
                : metastore.call("change", name, client -> swap(client, base, next, location));
        if (!landed) {
            io.deleteFile(location);
            throw new CommitFailedException("Another writer has changed %s", tableName());
        }
    }

    private boolean create(Client client, TableMetadata first, String location) throws TException {
        try {
            client.create_table(HiveEntries.create(database, name, metastore.user(), first, location));
            return true;
        } catch (AlreadyExistsException taken) {
            // The metastore repeats a request whose database call failed, and can then meet its own table.
            return find(client).flatMap(HiveEntries::metadataLocation).equals(Optional.of(location));
        }
    }

    private boolean swap(Client client, TableMetadata base, TableMetadata next, String location) throws TException {
        boolean locks = base.propertyAsBoolean(TableProperties.HIVE_LOCK_ENABLED, locksByDefault);
        try (HiveLock lock = new HiveLock(client, database, name)) {
            if (locks) {
                lock.acquire(metastore.user());
            }
            String expected = base.metadataFileLocation();
            Table table = find(client).orElse(null);
            if (table == null || !HiveEntries.metadataLocation(table).equals(Optional.of(expected))) {
                return false;
            }
            HiveEntries.update(table, expected, next, location);
            lock.requireStillHeld();
            try {
                alter(client, table, expected);
            } catch (InvalidOperationException refused) {
                // By default a metastore lets no column move and no struct gain a field. Outdated columns would make
                // it refuse other engines' commits too, so the entry has none until the next commit lists them.
                table.getSd().setCols(List.of());
                alter(client, table, expected);
            }
            return true;
        }
    }

    private void alter(Client client, Table table, String expected) throws TException {
        EnvironmentContext condition = new EnvironmentContext(Map.of(
                HiveEntries.NO_STATISTICS,
                "true",
                "expected_parameter_key",
                METADATA_LOCATION_PROP,
                "expected_parameter_value",
                expected));
        try {
            client.alter_table_with_environment_context(database, name, table, condition);
        } catch (MetaException e) {
            if (!String.valueOf(e.getMessage()).contains("The table has been modified")) {
                throw e;
            }
            // This can also be the metastore's own repeat of a swap that landed, so the file must not be deleted.
            throw new CommitFailedException("%s has changed during the commit", tableName());
        }
    }
}
