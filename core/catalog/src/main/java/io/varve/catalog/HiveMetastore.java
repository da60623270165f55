package io.varve.catalog;

import io.varve.catalog.HiveDefinition.HiveColumn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.apache.hadoop.hive.metastore.api.AddPartitionsRequest;
import org.apache.hadoop.hive.metastore.api.AlreadyExistsException;
import org.apache.hadoop.hive.metastore.api.Database;
import org.apache.hadoop.hive.metastore.api.EnvironmentContext;
import org.apache.hadoop.hive.metastore.api.FieldSchema;
import org.apache.hadoop.hive.metastore.api.GetTableRequest;
import org.apache.hadoop.hive.metastore.api.InvalidOperationException;
import org.apache.hadoop.hive.metastore.api.NoSuchObjectException;
import org.apache.hadoop.hive.metastore.api.SerDeInfo;
import org.apache.hadoop.hive.metastore.api.StorageDescriptor;
import org.apache.hadoop.hive.metastore.api.Table;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore;
import org.apache.thrift.TException;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.protocol.TProtocolException;
import org.apache.thrift.transport.TSaslClientTransport;
import org.apache.thrift.transport.TTransport;
import org.apache.thrift.transport.TTransportException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One connection to a Hive metastore. It uses the bare Thrift client, since Hive's own needs most of Hive. */
final class HiveMetastore implements Metastore {
    private static final Logger LOG = LoggerFactory.getLogger(HiveMetastore.class);

    /** Otherwise the metastore lists the table's files, and engines plan by totals that soon are wrong. */
    private static final Map<String, String> NO_STATISTICS = Map.of("DO_NOT_UPDATE_STATS", "true");

    private final ThriftHiveMetastore.Client client;
    private final TTransport transport;
    private final String url;
    private final String database;
    private final String owner;

    HiveMetastore(TTransport transport, String url, String database, String owner) {
        this.owner = owner;
        this.transport = transport;
        this.client = new ThriftHiveMetastore.Client(new TBinaryProtocol(transport));
        this.url = url;
        this.database = database;
    }

    /** Makes requests that {@link Metastore} has no method for. */
    <T> T call(String action, String table, HiveService.Call<T> requests) {
        try {
            return requests.apply(client);
        } catch (TException e) {
            throw failure(action, table, e);
        }
    }

    @Override
    public Optional<Registration> find(String table) {
        try {
            return Optional.of(registration(get(table)));
        } catch (NoSuchObjectException e) {
            return Optional.empty();
        } catch (TException e) {
            throw failure("read", table, e);
        }
    }

    @Override
    public void create(String name, HiveDefinition definition) {
        Table table = new Table();
        table.setDbName(database);
        table.setTableName(name);
        table.setOwner(owner);
        table.setTableType("EXTERNAL_TABLE");
        table.setSd(storage(definition, definition.location()));
        table.getSd().getSerdeInfo().putToParameters("path", definition.location());
        table.setPartitionKeys(fields(definition.partitionKeys()));
        table.setParameters(new HashMap<>(definition.parameters()));
        table.getParameters().putAll(NO_STATISTICS);
        try {
            createDatabase();
            client.create_table(table);
        } catch (AlreadyExistsException e) {
            LOG.debug("Another task made {}.{} first", database, name);
        } catch (TException e) {
            throw failure("create", name, e);
        }
    }

    @Override
    public void addPartitions(String table, HiveDefinition definition, List<Partition> partitions) {
        AddPartitionsRequest request = new AddPartitionsRequest(database, table, new ArrayList<>(), true);
        request.setNeedResult(false);
        for (Partition partition : partitions) {
            request.addToParts(new org.apache.hadoop.hive.metastore.api.Partition(
                    partition.values(), database, table, 0, 0, storage(definition, partition.location()), Map.of()));
        }
        try {
            client.add_partitions_req(request);
        } catch (TException e) {
            throw failure("add partitions to", table, e);
        }
    }

    @Override
    public void dropPartition(String table, List<String> values) {
        try {
            client.drop_partition(database, table, values, false);
        } catch (NoSuchObjectException expected) {
            // Another task has dropped it.
        } catch (TException e) {
            throw failure("drop a partition of", table, e);
        }
    }

    @Override
    public void update(String name, UnaryOperator<Registration> change) {
        try {
            Table table = get(name);
            List<FieldSchema> before = table.getSd().getCols();
            Registration changed = change.apply(registration(table));
            table.setParameters(changed.parameters());
            List<FieldSchema> columns = fields(changed.columns());
            for (int i = 0; i < before.size(); i++) {
                columns.get(i).setComment(before.get(i).getComment());
            }
            try {
                alter(table, columns);
            } catch (InvalidOperationException refused) {
                // By default a metastore lets no struct gain a field. That must not hold up the rest.
                LOG.warn(
                        "{} keeps the old types of {}.{}, so Hive and Trino miss the change; Spark sees it. Set"
                                + " hive.metastore.disallow.incompatible.col.type.changes=false there. It said: {}",
                        url,
                        database,
                        name,
                        refused.getMessage());
                for (int i = 0; i < before.size(); i++) {
                    columns.set(i, before.get(i));
                }
                alter(table, columns);
            }
        } catch (TException e) {
            throw failure("update", name, e);
        }
    }

    @Override
    public void close() {
        transport.close();
    }

    private Table get(String table) throws TException {
        return client.get_table_req(new GetTableRequest(database, table)).getTable();
    }

    private void alter(Table table, List<FieldSchema> columns) throws TException {
        table.getSd().setCols(columns);
        client.alter_table_with_environment_context(
                database, table.getTableName(), table, new EnvironmentContext(NO_STATISTICS));
    }

    /** It looks first, since a user who may create tables need not be allowed to create databases. */
    void createDatabase() throws TException {
        try {
            client.get_database(database);
        } catch (NoSuchObjectException missing) {
            try {
                client.create_database(new Database(database, null, null, Map.of()));
            } catch (AlreadyExistsException e) {
                LOG.debug("Another task made the database {} first", database);
            }
        }
    }

    private static Registration registration(Table table) {
        StorageDescriptor storage = table.getSd();
        return new Registration(
                Objects.requireNonNullElse(storage.getLocation(), ""),
                storage.getCols().stream()
                        .map(column -> new HiveColumn(column.getName(), column.getType()))
                        .toList(),
                table.getParameters());
    }

    private static StorageDescriptor storage(HiveDefinition definition, String location) {
        StorageDescriptor storage = new StorageDescriptor();
        storage.setCols(fields(definition.columns()));
        storage.setLocation(location);
        storage.setInputFormat(definition.storage().inputFormat());
        storage.setOutputFormat(definition.storage().outputFormat());
        storage.setSerdeInfo(new SerDeInfo(null, definition.storage().serde(), new HashMap<>()));
        storage.setNumBuckets(-1);
        storage.setBucketCols(List.of());
        storage.setSortCols(List.of());
        storage.setParameters(Map.of());
        return storage;
    }

    private static List<FieldSchema> fields(List<HiveColumn> fields) {
        List<FieldSchema> columns = new ArrayList<>();
        fields.forEach(field -> columns.add(new FieldSchema(field.name(), field.type(), null)));
        return columns;
    }

    private CatalogException failure(String action, String table, TException cause) {
        // This is all that a metastore behind Kerberos does with a plain request.
        boolean hungUp = (cause instanceof TTransportException || cause instanceof TProtocolException)
                && !(transport instanceof TSaslClientTransport);
        return new CatalogException(
                "The Hive metastore at " + url + " failed to " + action + " " + database + "." + table + ": " + cause
                        + (hungUp ? ". If it uses Kerberos, set " + HiveLogin.PRINCIPAL.key() + "." : ""),
                cause);
    }
}
