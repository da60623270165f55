package io.varve.iceberg.catalog;

import io.varve.catalog.HiveService;
import java.io.IOException;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.hadoop.hive.metastore.api.InvalidObjectException;
import org.apache.hadoop.hive.metastore.api.InvalidOperationException;
import org.apache.hadoop.hive.metastore.api.NoSuchObjectException;
import org.apache.iceberg.BaseMetastoreCatalog;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.catalog.Namespace;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.thrift.TException;

/**
 * The Iceberg tables of one database in a Hive metastore. It shares them with Iceberg's own HiveCatalog, which Varve
 * does not use because that needs Hive's full client, and with it a Kerberos login for the whole worker.
 */
final class HiveCatalog extends BaseMetastoreCatalog {
    /** The metastore reports these with the same exception as an outage of its database. */
    private static final Pattern LASTING_FAILURE =
            Pattern.compile("AccessControlException|Permission denied|No FileSystem|ClassNotFoundException");

    private final CatalogConfig config;
    private final HiveService metastore;

    HiveCatalog(CatalogConfig config) {
        this.config = config;
        this.metastore = config.hiveService();
    }

    /** Whether the metastore would answer the same request in the same way again. */
    static boolean isRefusal(TException failure) {
        return failure instanceof InvalidObjectException
                || failure instanceof InvalidOperationException
                || LASTING_FAILURE.matcher(failure.toString()).find();
    }

    void createDatabase() {
        metastore.createDatabase();
    }

    @Override
    public String name() {
        return config.name();
    }

    @Override
    protected TableOperations newTableOps(TableIdentifier table) {
        CatalogFileIO io = new CatalogFileIO();
        io.initialize(config.properties());
        boolean locks = !"false".equalsIgnoreCase(config.properties().get(TableProperties.HIVE_LOCK_ENABLED));
        return new HiveOperations(metastore, config.database(), table.name(), io, locks);
    }

    /** A name with more levels, such as that of a table's history, is none of the metastore's. */
    @Override
    protected boolean isValidIdentifier(TableIdentifier table) {
        return table.namespace().equals(config.namespace());
    }

    /** It also lists the tables that are not Iceberg's, which then count as missing when they are loaded. */
    @Override
    public List<TableIdentifier> listTables(Namespace namespace) {
        return metastore.call("list", "*", client -> {
            try {
                client.get_database(config.database());
            } catch (NoSuchObjectException missing) {
                return List.of();
            }
            return client.get_all_tables(config.database()).stream()
                    .map(name -> TableIdentifier.of(namespace, name))
                    .toList();
        });
    }

    @Override
    protected String defaultWarehouseLocation(TableIdentifier table) {
        throw new UnsupportedOperationException("Varve names each table's location");
    }

    @Override
    public boolean dropTable(TableIdentifier table, boolean purge) {
        throw new UnsupportedOperationException("Varve drops no table");
    }

    @Override
    public void renameTable(TableIdentifier from, TableIdentifier to) {
        throw new UnsupportedOperationException("Varve renames no table");
    }

    @Override
    public void close() throws IOException {
        metastore.close();
        super.close();
    }
}
