package io.varve.catalog;

import io.varve.catalog.HiveDefinition.HiveColumn;
import io.varve.store.OwnClassLoader;
import io.varve.table.layout.DirectoryNames;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.core.exception.SdkException;
import software.amazon.awssdk.services.glue.GlueClient;
import software.amazon.awssdk.services.glue.model.AlreadyExistsException;
import software.amazon.awssdk.services.glue.model.Column;
import software.amazon.awssdk.services.glue.model.ConcurrentModificationException;
import software.amazon.awssdk.services.glue.model.EntityNotFoundException;
import software.amazon.awssdk.services.glue.model.PartitionError;
import software.amazon.awssdk.services.glue.model.PartitionInput;
import software.amazon.awssdk.services.glue.model.StorageDescriptor;
import software.amazon.awssdk.services.glue.model.Table;
import software.amazon.awssdk.services.glue.model.TableInput;
import software.amazon.awssdk.services.glue.model.UpdateTableResponse;

/** A database of AWS Glue's Data Catalog, on a client that its {@link GlueService} owns. */
final class GlueMetastore implements Metastore {
    private static final Logger LOG = LoggerFactory.getLogger(GlueMetastore.class);

    /** The sink tries again later too, so only the commonest races are settled at once. */
    private static final int UPDATE_ATTEMPTS = 3;

    private final GlueClient glue;
    private final @Nullable String catalogId;
    private final String database;

    GlueMetastore(GlueClient glue, @Nullable String catalogId, String database) {
        this.glue = glue;
        this.catalogId = catalogId;
        this.database = database;
    }

    @Override
    public Optional<Registration> find(String table) {
        return call("read", table, () -> {
            try {
                return Optional.of(registration(get(table)));
            } catch (EntityNotFoundException e) {
                return Optional.empty();
            }
        });
    }

    @Override
    public void create(String name, HiveDefinition definition) {
        TableInput table = TableInput.builder()
                .name(name)
                .tableType("EXTERNAL_TABLE")
                .storageDescriptor(storage(definition, definition.location(), Map.of("path", definition.location())))
                .partitionKeys(columns(definition.partitionKeys(), List.of()))
                .parameters(definition.parameters())
                .build();
        call("create", name, () -> {
            createDatabase();
            try {
                glue.createTable(
                        r -> r.catalogId(catalogId).databaseName(database).tableInput(table));
            } catch (AlreadyExistsException e) {
                LOG.debug("Another task made {}.{} first", database, name);
            }
            return table;
        });
    }

    @Override
    public void addPartitions(String table, HiveDefinition definition, List<Partition> partitions) {
        List<PartitionInput> inputs = partitions.stream()
                .map(partition -> PartitionInput.builder()
                        .values(partition.values())
                        .storageDescriptor(storage(definition, partition.location(), Map.of()))
                        .build())
                .toList();
        List<PartitionError> errors = call(
                "add partitions to",
                table,
                () -> glue.batchCreatePartition(r -> r.catalogId(catalogId)
                                .databaseName(database)
                                .tableName(table)
                                .partitionInputList(inputs))
                        .errors());
        // The request succeeds even if none of its partitions does.
        for (PartitionError error : errors) {
            String code = error.errorDetail().errorCode();
            if ("InvalidInputException".equals(code) && error.partitionValues().contains(DirectoryNames.NULL)) {
                // No retry would help, and failing would hold up every later directory.
                LOG.warn(
                        "Glue refused the partition {} of {}.{}, so engines that go by Glue miss its rows. A partition"
                                + " index on a number or a date takes no NULL. To register it, drop the index and remove"
                                + " the table's parameter {}. Glue said: {}",
                        error.partitionValues(),
                        database,
                        table,
                        Synchronizer.VERSION,
                        error.errorDetail().errorMessage());
            } else if (!"AlreadyExistsException".equals(code)) {
                throw new CatalogException("Glue refused the partition " + error.partitionValues() + " of " + database
                        + "." + table + ": " + error.errorDetail().errorMessage());
            }
        }
    }

    @Override
    public void dropPartition(String table, List<String> values) {
        call("drop a partition of", table, () -> {
            try {
                glue.deletePartition(r -> r.catalogId(catalogId)
                        .databaseName(database)
                        .tableName(table)
                        .partitionValues(values));
            } catch (EntityNotFoundException expected) {
                // Another task has dropped it.
            }
            return true;
        });
    }

    @Override
    public void update(String name, UnaryOperator<Registration> change) {
        call("update", name, () -> {
            for (int attempt = 1; ; attempt++) {
                try {
                    return replace(name, change);
                } catch (ConcurrentModificationException e) {
                    if (attempt == UPDATE_ATTEMPTS) {
                        throw e;
                    }
                }
            }
        });
    }

    /** Glue replaces the whole table, so the version keeps this from undoing a change made since it was read. */
    private UpdateTableResponse replace(String name, UnaryOperator<Registration> change) {
        Table table = get(name);
        Registration changed = change.apply(registration(table));
        StorageDescriptor storage = table.storageDescriptor();
        TableInput input = TableInput.builder()
                .name(name)
                .description(table.description())
                .owner(table.owner())
                .retention(table.retention())
                .tableType(table.tableType())
                .partitionKeys(table.partitionKeys())
                .storageDescriptor(storage.copy(s -> s.columns(columns(changed.columns(), storage.columns()))))
                .parameters(changed.parameters())
                .build();
        // Archived versions count against the account's quota, and this runs after every commit.
        return glue.updateTable(r -> r.catalogId(catalogId)
                .databaseName(database)
                .tableInput(input)
                .versionId(table.versionId())
                .skipArchive(true));
    }

    @Override
    public void close() {}

    private Table get(String table) {
        return glue.getTable(r -> r.catalogId(catalogId).databaseName(database).name(table))
                .table();
    }

    /** It looks first, since a role that may create tables need not be allowed to create databases. */
    private void createDatabase() {
        try {
            glue.getDatabase(r -> r.catalogId(catalogId).name(database));
        } catch (EntityNotFoundException missing) {
            try {
                glue.createDatabase(r -> r.catalogId(catalogId).databaseInput(input -> input.name(database)));
            } catch (AlreadyExistsException e) {
                LOG.debug("Another task made the database {} first", database);
            }
        }
    }

    private static Registration registration(Table table) {
        StorageDescriptor storage = Objects.requireNonNullElseGet(
                table.storageDescriptor(), () -> StorageDescriptor.builder().build());
        return new Registration(
                Objects.requireNonNullElse(storage.location(), ""),
                storage.columns().stream()
                        .map(column -> new HiveColumn(column.name(), column.type()))
                        .toList(),
                table.parameters());
    }

    private static StorageDescriptor storage(HiveDefinition definition, String location, Map<String, String> options) {
        return StorageDescriptor.builder()
                .columns(columns(definition.columns(), List.of()))
                .location(location)
                .inputFormat(definition.storage().inputFormat())
                .outputFormat(definition.storage().outputFormat())
                .serdeInfo(serde ->
                        serde.serializationLibrary(definition.storage().serde()).parameters(options))
                .numberOfBuckets(-1)
                .build();
    }

    /** The columns that were there before keep their comments. */
    private static List<Column> columns(List<HiveColumn> fields, List<Column> before) {
        Map<String, Column> known = new HashMap<>();
        before.forEach(column -> known.put(column.name(), column));
        return fields.stream()
                .map(field -> known.getOrDefault(field.name(), Column.builder().build())
                        .copy(column -> column.name(field.name()).type(field.type())))
                .toList();
    }

    private <T> T call(String action, String table, Supplier<T> request) {
        try {
            return OwnClassLoader.around(request);
        } catch (SdkException e) {
            throw new CatalogException(
                    "Glue failed to " + action + " " + database + "." + table + ": " + e.getMessage(), e);
        }
    }
}
