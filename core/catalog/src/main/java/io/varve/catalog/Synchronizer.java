package io.varve.catalog;

import io.varve.catalog.HiveDefinition.HiveColumn;
import io.varve.catalog.Metastore.Partition;
import io.varve.catalog.Metastore.Registration;
import io.varve.common.UserException;
import io.varve.store.StorePaths;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.layout.DirectoryNames;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a catalog in step with tables, with no state of its own.
 *
 * <p>The catalog's table has a parameter with a version of the log: every directory published up to that version is
 * registered. A call registers the directories of later versions, and only then raises it. So a crash at any point, or
 * two calls at once, can only cause directories to be registered again, which changes nothing.
 */
final class Synchronizer implements Catalog {
    /** The most partitions that Glue takes in one request. */
    static final int BATCH = 100;

    static final String NAME = "varve.table";
    static final String VERSION = "varve.registered.version";

    /** A listing costs less than reading more changes than this. */
    private static final int MAX_CHANGES = 500;

    private static final Logger LOG = LoggerFactory.getLogger(Synchronizer.class);

    private final Metastore.Service service;
    private final String database;
    private final boolean timestampsAsNumbers;

    Synchronizer(Metastore.Service service, String database, boolean timestampsAsNumbers) {
        this.timestampsAsNumbers = timestampsAsNumbers;
        this.service = service;
        this.database = database;
    }

    @Override
    public void sync(String tableName, Table table) {
        TableState state = table.state().orElse(null);
        if (state == null || state.schema() == null) {
            return;
        }
        try (Metastore metastore = service.connect()) {
            // A slow call may have put older columns over another's newer ones, and the table may then go quiet.
            while (sync(metastore, tableName, table, state)) {
                TableState newer = table.state().orElse(state);
                if (Objects.equals(newer.schema(), state.schema())) {
                    return;
                }
                state = newer;
            }
        }
    }

    @Override
    public void close() {
        service.close();
    }

    /** Returns whether it changed the table's definition. */
    private boolean sync(Metastore metastore, String tableName, Table table, TableState state) {
        CatalogTable shape = CatalogTable.of(table, state);
        if (!shape.partitioning().isHiveStyle()) {
            throw new CatalogException(
                    shape.url() + " cannot be registered: a catalog needs directories of the form name=value, and the"
                            + " table has " + shape.partitioning() + ". Use the statement that 'varve ddl' prints.");
        }
        HiveDefinition definition = define(shape);
        definition.parameters().put(NAME, tableName);

        String name = LegalNames.table(tableName);
        Registration found = findOrCreate(metastore, name, definition);
        if (!found.parameters().getOrDefault(NAME, tableName).equals(tableName)) {
            name = LegalNames.secondChoice(tableName);
            found = findOrCreate(metastore, name, definition);
        }
        checkOurs(name, found, definition);

        if (!definition.partitionKeys().isEmpty()) {
            long published = state.visibleVersion();
            long registered = registeredVersion(found, table, state);
            try {
                new Directories(metastore, name, shape, definition, table).register(registered, published);
            } catch (CatalogException e) {
                // A directory that the catalog goes on refusing must not hide new columns in all the others.
                update(metastore, name, found, definition);
                throw e;
            }
            definition.parameters().put(VERSION, Long.toString(Math.max(registered, published)));
        }
        return update(metastore, name, found, definition);
    }

    private HiveDefinition define(CatalogTable shape) {
        HiveDefinition definition = HiveDefinition.of(shape, service.isOnAws(), UnaryOperator.identity());
        return timestampsAsNumbers
                ? definition.withColumnsOf(
                        HiveDefinition.of(shape.withTimestampsAsNumbers(), service.isOnAws(), UnaryOperator.identity()))
                : definition;
    }

    private static boolean update(Metastore metastore, String name, Registration found, HiveDefinition definition) {
        if (merged(found, definition).equals(found)) {
            return false;
        }
        metastore.update(name, current -> merged(current, definition));
        return true;
    }

    private Registration findOrCreate(Metastore metastore, String name, HiveDefinition definition) {
        Optional<Registration> found = metastore.find(name);
        if (found.isPresent()) {
            return found.get();
        }
        metastore.create(name, definition);
        LOG.info("Registered {} as {}.{}", definition.location(), database, name);
        return metastore
                .find(name)
                .orElseThrow(() -> new CatalogException(database + "." + name + " was dropped as it was made."));
    }

    private void checkOurs(String name, Registration found, HiveDefinition definition) {
        boolean ours = Objects.equals(
                found.parameters().get(NAME), definition.parameters().get(NAME));
        if (!ours || !plain(found.location()).equals(plain(definition.location()))) {
            throw new CatalogException(
                    "The catalog already has a table " + database + "." + name + " at " + found.location() + " that"
                            + " Varve did not make for " + definition.location() + ", so it is left alone. Drop or"
                            + " rename it, or choose another catalog.database.");
        }
    }

    /** Hadoop writes {@code file:///a} as {@code file:/a}. */
    private static String plain(String location) {
        return location.replaceFirst("^s3[an]:", "s3:").replaceAll("/+", "/").replaceFirst("/$", "");
    }

    /** The version in the catalog, or -1 if there is none that can belong to this log. */
    private static long registeredVersion(Registration found, Table table, TableState state) {
        String text = found.parameters().getOrDefault(VERSION, "");
        long version = text.matches("\\d{1,18}") ? Long.parseLong(text) : -1;
        boolean isAhead = version > state.version()
                && version > table.state().orElse(state).version();
        return isAhead ? -1 : version;
    }

    /** The metastore compares columns by position, so new ones go last. What users added to the table stays. */
    private static Registration merged(Registration current, HiveDefinition definition) {
        Map<String, HiveColumn> columns = new LinkedHashMap<>();
        current.columns().forEach(column -> columns.put(column.name(), column));
        definition.columns().forEach(column -> columns.put(column.name(), column));
        Map<String, String> parameters = new TreeMap<>(current.parameters());
        parameters.keySet().removeIf(key -> key.startsWith(SparkProperties.SCHEMA));
        parameters.putAll(definition.parameters());
        return new Registration(current.location(), List.copyOf(columns.values()), parameters);
    }

    /** Finds a table's directories and registers them. */
    private record Directories(
            Metastore metastore, String name, CatalogTable shape, HiveDefinition definition, Table table) {

        void register(long after, long last) {
            if (after >= last) {
                return;
            }
            Optional<List<TableChange>> changes =
                    after < 0 || last - after > MAX_CHANGES ? Optional.empty() : changes(after, last);
            if (changes.isPresent()) {
                add(changes.get().stream()
                        .flatMap(change -> change.added().stream())
                        .map(file -> StorePaths.parent(file.path()))
                        .toList());
                changes.get().stream()
                        .filter(change -> change.kind() == TableChange.Kind.EXPIRE)
                        .flatMap(change -> change.removed().stream())
                        .map(StorePaths::parent)
                        .distinct()
                        .forEach(this::dropIfEmpty);
                return;
            }
            // One top directory at a time, so that a large table's files are never all in memory.
            Set<String> found = new TreeSet<>();
            for (String top : new TreeSet<>(table.store().directories(""))) {
                if (DirectoryNames.isVisible(top)) {
                    table.snapshot(top).files().stream()
                            .map(DataFile::directory)
                            .forEach(found::add);
                }
                if (found.size() >= BATCH) {
                    add(found);
                    found.clear();
                }
            }
            add(found);
        }

        private Optional<List<TableChange>> changes(long after, long last) {
            try {
                return Optional.of(table.changes(after, last));
            } catch (TableException pruned) {
                LOG.info("Listing {}, since its log no longer reaches back to version {}", shape.url(), after, pruned);
                return Optional.empty();
            }
        }

        /** A late row may be registered by another task just before the drop, so the directory is looked at again. */
        private void dropIfEmpty(String directory) {
            if (isEmpty(directory)) {
                partitionOf(directory).ifPresent(partition -> metastore.dropPartition(name, partition.values()));
                if (!isEmpty(directory)) {
                    add(List.of(directory));
                }
            }
        }

        private boolean isEmpty(String directory) {
            return PendingCommits.of(table).preview(directory).files().isEmpty();
        }

        private Optional<Partition> partitionOf(String directory) {
            try {
                List<String> values = shape.partitioning().texts(directory).values().stream()
                        .map(text -> text == null || text.isEmpty() ? DirectoryNames.NULL : text)
                        .toList();
                return Optional.of(new Partition(values, definition.location() + "/" + directory));
            } catch (UserException e) {
                LOG.warn("A directory of {} is not registered: {}", shape.url(), e.getMessage());
                return Optional.empty();
            }
        }

        private void add(Collection<String> directories) {
            List<Partition> partitions = new TreeSet<>(directories)
                    .stream()
                            .flatMap(directory -> partitionOf(directory).stream())
                            .toList();
            for (int i = 0; i < partitions.size(); i += BATCH) {
                metastore.addPartitions(
                        name, definition, partitions.subList(i, Math.min(i + BATCH, partitions.size())));
            }
        }
    }
}
