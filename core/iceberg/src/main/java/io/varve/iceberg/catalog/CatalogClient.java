package io.varve.iceberg.catalog;

import io.varve.catalog.Catalogs;
import io.varve.common.Causes;
import io.varve.common.SettingException;
import io.varve.iceberg.io.IcebergCalls;
import io.varve.store.OwnClassLoader;
import io.varve.store.StoreException;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.function.Function;
import org.apache.iceberg.CatalogProperties;
import org.apache.iceberg.HasTableOperations;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.aws.glue.GlueCatalog;
import org.apache.iceberg.catalog.Catalog;
import org.apache.iceberg.catalog.SupportsNamespaces;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.exceptions.BadRequestException;
import org.apache.iceberg.exceptions.ForbiddenException;
import org.apache.iceberg.exceptions.NoSuchNamespaceException;
import org.apache.iceberg.exceptions.NoSuchTableException;
import org.apache.iceberg.exceptions.NotAuthorizedException;
import org.apache.iceberg.exceptions.ValidationException;
import org.apache.iceberg.jdbc.JdbcCatalog;
import org.apache.iceberg.rest.RESTCatalog;
import org.apache.thrift.TException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.core.exception.SdkServiceException;

/** One of Iceberg's catalogs, connected at its first use. Its failures are a store's: an outage, or a refusal. */
final class CatalogClient {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogClient.class);
    private static final SharedClients<CatalogConfig, CatalogClient> SHARED =
            new SharedClients<>(CatalogClient::new, CatalogClient::close);

    private final CatalogConfig config;
    private @Nullable Catalog catalog;

    private CatalogClient(CatalogConfig config) {
        this.config = config;
    }

    static SharedClients.Lease<CatalogClient> lease(CatalogConfig config) {
        return SHARED.lease(config);
    }

    TableIdentifier identifier(String table) {
        return TableIdentifier.of(config.namespace(), table);
    }

    /** Empty if the database has no Iceberg table of this name. */
    Optional<TableOperations> load(String table) {
        return call("load " + identifier(table), connected -> {
            // A table from the client's cache would come with the credentials that it had then.
            connected.invalidateTable(identifier(table));
            try {
                // For a missing table with a name such as "history", a catalog may try a metadata table.
                return connected.loadTable(identifier(table)) instanceof HasTableOperations found
                        ? Optional.of(found.operations())
                        : Optional.empty();
            } catch (NoSuchTableException | NoSuchNamespaceException missing) {
                return Optional.empty();
            }
        });
    }

    List<String> tableNames() {
        return call("list the tables of " + config.database(), connected -> {
            try {
                return connected.listTables(config.namespace()).stream()
                        .map(TableIdentifier::name)
                        .toList();
            } catch (NoSuchNamespaceException missing) {
                return List.of();
            }
        });
    }

    /** It looks first, since a user who may create tables need not be allowed to create databases. */
    void createDatabase() {
        call("create the database " + config.database(), connected -> {
            if (connected instanceof HiveCatalog hive) {
                hive.createDatabase();
            } else if (connected instanceof SupportsNamespaces databases
                    && !databases.namespaceExists(config.namespace())) {
                try {
                    databases.createNamespace(config.namespace());
                } catch (RuntimeException e) {
                    // A JDBC catalog reports a lost race as a failed INSERT.
                    if (!databases.namespaceExists(config.namespace())) {
                        throw e;
                    }
                    LOG.debug("Another task made the database {} first", config.database());
                }
            }
            return true;
        });
    }

    /** @param action completes "Cannot ..." */
    <T> T call(String action, Function<Catalog, T> request) {
        try {
            return OwnClassLoader.around(() -> request.apply(connect()));
        } catch (RuntimeException e) {
            IcebergCalls.rethrowOurs(e);
            List<Throwable> causes = Causes.of(e).toList();
            Throwable root = causes.get(causes.size() - 1);
            boolean refused = causes.stream().anyMatch(CatalogClient::isRefusal);
            String message = "Cannot " + action + " in " + config + ": " + e.getMessage()
                    + (causes.size() > 1 && !String.valueOf(e.getMessage()).contains(root.toString())
                            ? " (" + root + ")"
                            : "")
                    + (refused ? ". Check the catalog's address, credentials and permissions." : "");
            // The cause is left out, since its text may hold a secret.
            throw new StoreException(config.withoutSecrets(message), !refused, null);
        }
    }

    private static boolean isRefusal(Throwable cause) {
        if (cause instanceof SdkServiceException aws) {
            return aws.statusCode() / 100 == 4 && !aws.isThrottlingException();
        } else if (cause instanceof SQLException sql) {
            // The classes of SQL states for a wrong login, an unknown database, and missing rights or tables.
            return String.valueOf(sql.getSQLState()).matches("(28|3D|42).*");
        } else if (cause instanceof TException thrift) {
            return HiveCatalog.isRefusal(thrift);
        }
        return cause instanceof NotAuthorizedException
                || cause instanceof ForbiddenException
                || cause instanceof BadRequestException
                || cause instanceof ValidationException
                || cause instanceof IllegalArgumentException
                || cause instanceof UnsupportedOperationException;
    }

    private synchronized Catalog connect() {
        if (catalog == null) {
            Catalog opened = switch (config.kind()) {
                case REST -> new RESTCatalog();
                case GLUE -> new GlueCatalog();
                case HIVE -> new HiveCatalog(config);
                case JDBC -> {
                    requireDriver(config.properties().getOrDefault(CatalogProperties.URI, ""));
                    yield new JdbcCatalog();
                }
            };
            try {
                opened.initialize(config.name(), config.properties());
            } catch (RuntimeException e) {
                close(opened);
                throw e;
            }
            catalog = opened;
        }
        return catalog;
    }

    /** Loading a driver registers it. DriverManager would look only in the class loader that first used it. */
    private static void requireDriver(String url) {
        try {
            for (Driver driver : ServiceLoader.load(Driver.class, CatalogClient.class.getClassLoader())) {
                if (driver.acceptsURL(url)) {
                    return;
                }
            }
        } catch (SQLException e) {
            LOG.debug("A JDBC driver cannot read the catalog's URL");
        }
        throw new SettingException(
                Catalogs.URL.key(),
                "is a URL that no JDBC driver here takes. Check it, or add the driver's jar beside Varve's.");
    }

    private synchronized void close() {
        close(catalog);
    }

    private void close(@Nullable Catalog opened) {
        try {
            if (opened instanceof AutoCloseable closeable) {
                closeable.close();
            }
        } catch (Exception e) {
            LOG.debug("Cannot close {}", config);
        }
    }
}
