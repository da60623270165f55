package io.varve.iceberg.catalog;

import io.varve.catalog.Catalogs;
import io.varve.iceberg.io.Locations;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.store.Store;
import io.varve.table.TableException;
import io.varve.table.TableLocation;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableOperations;
import org.apache.iceberg.exceptions.AlreadyExistsException;
import org.apache.iceberg.exceptions.CommitFailedException;
import org.apache.iceberg.exceptions.NoSuchTableException;
import org.jspecify.annotations.Nullable;

/** A table whose current metadata a catalog holds. Its files may lie anywhere that Varve has a store for. */
public final class CatalogLog implements MetadataLog {
    private static final long LONGEST_USE_OF_CREDENTIALS_MS =
            Duration.ofMinutes(10).toMillis();

    private final CatalogConfig config;
    private final SharedClients.Lease<CatalogClient> lease;
    private final TableLocation location;
    private final boolean catalogChoosesLocation;
    private final Clock clock;
    private volatile @Nullable Loaded loaded;

    /**
     * The table, as the catalog handed it out.
     *
     * @param renewAt when it must be asked for again, for new credentials
     * @param earlierIo keeps the last credentials' connections open, for uploads that are under way
     */
    private record Loaded(
            String name,
            TableOperations operations,
            CatalogFileIO io,
            String url,
            String dataDirectory,
            long renewAt,
            @Nullable CatalogFileIO earlierIo) {}

    /** Makes no request. */
    public CatalogLog(CatalogConfig config, TableLocation location, boolean catalogChoosesLocation, Clock clock) {
        this.config = config;
        this.lease = CatalogClient.lease(config);
        this.location = location;
        this.catalogChoosesLocation = catalogChoosesLocation;
        this.clock = clock;
    }

    /** The names in a lake of the catalog's tables that Varve writes to. It loads each table of the database. */
    public List<String> namesInLake() {
        return lease.client().tableNames().stream()
                .flatMap(name -> lease.client().load(name).stream())
                .map(table -> table.current().property(URL, ""))
                .flatMap(url -> Locations.relative(location.lake().url(), url).stream())
                .toList();
    }

    @Override
    public synchronized Optional<TableMetadata> load() {
        Loaded known = loaded;
        if (known == null || clock.millis() >= known.renewAt()) {
            return current().map(table -> table.operations().current());
        }
        return lease.client().call("load " + lease.client().identifier(known.name()), catalog -> {
            try {
                return Optional.ofNullable(known.operations().refresh());
            } catch (NoSuchTableException | IllegalStateException dropped) {
                throw new TableException(lease.client().identifier(known.name()) + " was dropped from " + config
                        + ", or replaced by another table of that name, and its offsets went with it. Stop the"
                        + " connector, set the offsets that the new table is to start from, and resume it.");
            }
        });
    }

    /** The table with credentials that are still good. */
    private Optional<Loaded> current() {
        Loaded known = loaded;
        return known != null && clock.millis() < known.renewAt() ? Optional.of(known) : renew();
    }

    private synchronized Optional<Loaded> renew() {
        Loaded known = loaded;
        Optional<Loaded> found = known == null ? find() : open(known.name(), known.io());
        found.ifPresent(table -> loaded = table);
        return found;
    }

    private Optional<Loaded> open(String name, @Nullable CatalogFileIO earlierIo) {
        long now = clock.millis();
        return lease.client().load(name).map(operations -> {
            if (!(operations.io() instanceof CatalogFileIO io)) {
                throw new TableException(config + " overrides io-impl for " + name + ", but Varve reaches a table's"
                        + " files only through its own stores. Remove that override.");
            }
            long renewAt = io.expiresAt().stream()
                    .map(end -> now + Math.min(LONGEST_USE_OF_CREDENTIALS_MS, (end - now) / 2))
                    .findAny()
                    .orElse(Long.MAX_VALUE);
            String url = Locations.normalize(operations.current().location());
            boolean placedByVarve = Locations.same(
                    url, operations.current().property(URL, location.directory().url()));
            return new Loaded(name, operations, io, url, placedByVarve ? "" : "data", renewAt, earlierIo);
        });
    }

    /** By name, and failing that by location, for a command that is given only a URL. */
    private Optional<Loaded> find() {
        boolean named = !location.name().isEmpty();
        Stream<String> names =
                named && !config.kind().hasPlainNames() && !location.name().contains("/")
                        ? Stream.of(newName(), location.name()).distinct()
                        : Stream.of(newName());
        Optional<Loaded> byName = names.flatMap(name -> open(name, null).stream())
                .filter(table -> isHere(table)
                        || (named && !table.operations().current().properties().containsKey(URL)))
                .findFirst();
        if (byName.isPresent() || (named && (catalogChoosesLocation || !PathLog.hasMetadata(location.directory())))) {
            return byName;
        }
        return lease.client().tableNames().stream()
                .flatMap(name -> open(name, null).stream())
                .filter(this::isHere)
                .findFirst();
    }

    private boolean isHere(Loaded table) {
        String here = location.directory().url();
        return Locations.same(table.url(), here)
                || Locations.same(table.operations().current().property(URL, ""), here);
    }

    private String newName() {
        return Catalogs.tableName(
                location.name().isEmpty() ? Locations.fileName(location.lake().url()) : location.name());
    }

    @Override
    public void create(Schema schema, PartitionSpec spec, Map<String, String> properties) {
        Store directory = location.directory();
        if (!catalogChoosesLocation && new PathLog(directory).exists()) {
            throw new TableException(directory.url() + " holds an Iceberg table with no catalog. Set catalog=none, or"
                    + " stop its writers and register its newest metadata file in the catalog.");
        }
        CatalogClient client = lease.client();
        client.createDatabase();
        boolean created = client.call("create " + client.identifier(newName()), catalog -> {
            try {
                catalog.buildTable(client.identifier(newName()), schema)
                        .withPartitionSpec(spec)
                        .withLocation(catalogChoosesLocation ? null : directory.url())
                        .withProperties(properties)
                        .create();
                return true;
            } catch (AlreadyExistsException | NoSuchTableException taken) {
                return false;
            }
        });
        if (!created && current().isEmpty()) {
            throw new TableException(client.identifier(newName()) + " in " + config + " is another table than "
                    + directory.url() + ". Give this one another name with table.name, or another catalog.database.");
        }
    }

    @Override
    public synchronized boolean commit(TableMetadata base, TableMetadata next) {
        Loaded table = require();
        return lease.client().call("commit to " + lease.client().identifier(table.name()), catalog -> {
            try {
                table.operations().commit(base, next);
                return true;
            } catch (CommitFailedException | NoSuchTableException stale) {
                return false;
            }
        });
    }

    private Loaded require() {
        return current()
                .orElseThrow(() -> new TableException(url() + " is no longer in " + config
                        + ". Register it there again, or correct catalog.database."));
    }

    /** A location that a catalog or another engine chose gets Iceberg's usual layout, which some stores insist on. */
    @Override
    public String dataDirectory() {
        return require().dataDirectory();
    }

    @Override
    public StoreFileIO io() {
        return require().io();
    }

    /** Where the table's files are or will be; empty if only a catalog that has yet to create the table can say. */
    Optional<Store> directory() {
        return current()
                .map(table -> table.io().directory(table.url()))
                .or(() -> catalogChoosesLocation ? Optional.empty() : Optional.of(location.directory()));
    }

    /** The table's location as far as it is known, with no request. */
    String url() {
        Loaded known = loaded;
        return known == null ? location.directory().url() : known.url();
    }
}
