package io.varve.iceberg.catalog;

import static io.varve.iceberg.io.StoreFileIO.METADATA;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.iceberg.io.Locations;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.TableException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableMetadataParser;
import org.apache.iceberg.TableProperties;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A table with no catalog, in the layout of Iceberg's Hadoop tables. The store's conditional write gives {@code
 * metadata/vN.metadata.json} to one writer, and the highest N is current.
 *
 * <p>Old metadata files are deleted, so a writer that was away for long can win a name that was used before. That is why
 * the newest version is always found by listing, and {@code version-hint.text} is only written, for other readers.
 */
public final class PathLog implements MetadataLog {
    private static final Logger LOG = LoggerFactory.getLogger(PathLog.class);
    private static final String SUFFIX = ".metadata.json";
    private static final Pattern VERSION = Pattern.compile("v(\\d{1,18})\\.metadata\\.json");
    private static final Pattern NAMED_BY_CATALOG = Pattern.compile("\\d+-.*(?<!\\.gz)\\.metadata\\.json");

    private final Store store;
    private final StoreFileIO io;
    private volatile @Nullable TableMetadata lastRead;

    public PathLog(Store store) {
        this.store = store;
        this.io = StoreFileIO.within(store);
    }

    /** Whether a directory holds the metadata of an Iceberg table, with or without a catalog. */
    public static boolean hasMetadata(Store directory) {
        return directory.first(METADATA, name -> name.endsWith(SUFFIX)).isPresent();
    }

    /** Whether the directory holds a table with no catalog. */
    boolean exists() {
        return !versions().isEmpty();
    }

    /** Whether Varve has written to the table in this directory, be it through a catalog. */
    public boolean isVarves() {
        return newestVersion()
                .map(PathLog::path)
                .or(this::newestOfCatalog)
                .flatMap(store::read)
                .filter(json -> new String(json, UTF_8).contains('"' + STATE + '"'))
                .isPresent();
    }

    @Override
    public Optional<TableMetadata> load() {
        Optional<Long> newest = newestVersion();
        // A table that another task creates just now has its first version by the time that any metadata shows.
        if (newest.isEmpty() && hasMetadata(store) && !exists()) {
            throw new TableException(store.url() + " is an Iceberg table whose current version only its catalog knows."
                    + " Set catalog, catalog.url and catalog.database as its other writers do; a command takes them"
                    + " from --config or --set.");
        }
        return newest.map(this::read);
    }

    private TableMetadata read(long version) {
        String location = Locations.join(store.url(), path(version));
        TableMetadata known = lastRead;
        if (known != null && location.equals(known.metadataFileLocation())) {
            return known;
        }
        byte[] json = store.read(path(version))
                .orElseThrow(() -> new StoreException(location + " was replaced while it was read", true, null));
        TableMetadata metadata;
        try {
            metadata = TableMetadataParser.fromJson(location, new String(json, UTF_8));
        } catch (RuntimeException e) {
            throw new TableException(
                    location + " is damaged, or is of a newer Iceberg: "
                            + String.valueOf(e.getMessage()).lines().findFirst().orElse("")
                            + ". Restore it from a backup or from the bucket's versions.",
                    e);
        }
        // This refuses a table that was copied here, whose commits would go to the original's directory.
        io.directory(metadata.location());
        lastRead = metadata;
        return metadata;
    }

    @Override
    public void create(Schema schema, PartitionSpec spec, Map<String, String> properties) {
        claim(1, TableMetadata.newTableMetadata(schema, spec, store.url(), properties));
    }

    @Override
    public boolean commit(TableMetadata base, TableMetadata next) {
        return claim(versionOf(Locations.fileName(base.metadataFileLocation())).orElseThrow() + 1, next);
    }

    private boolean claim(long version, TableMetadata metadata) {
        String location = Locations.join(store.url(), path(version));
        boolean created =
                store.create(path(version), TableMetadataParser.toJson(metadata).getBytes(UTF_8));
        List<Long> versions = versions();
        long newest = versions.stream().max(Comparator.naturalOrder()).orElse(0L);
        if (newest < version) {
            throw new StoreException("The store does not show " + location + " yet", true, null);
        } else if (newest > version) {
            return false;
        }
        // A request that was sent twice finds its own file. A rival's file is read now, for the load that comes next.
        if (created || Objects.equals(read(version).refs(), metadata.refs())) {
            updateHintAndPrune(version, metadata, versions);
        }
        if (created) {
            lastRead = TableMetadata.buildFrom(metadata)
                    .discardChanges()
                    .withMetadataLocation(location)
                    .build();
        }
        return created;
    }

    /** Writes the hint and deletes old versions. The next commit makes up for a failure. */
    private void updateHintAndPrune(long newest, TableMetadata metadata, List<Long> versions) {
        try {
            store.replace(METADATA + "/version-hint.text", Long.toString(newest).getBytes(UTF_8));
            if (metadata.propertyAsBoolean(TableProperties.METADATA_DELETE_AFTER_COMMIT_ENABLED, false)) {
                long oldestKept = newest - metadata.previousFiles().size();
                versions.stream().filter(old -> old < oldestKept).forEach(old -> store.delete(path(old)));
            }
        } catch (StoreException e) {
            LOG.warn("Cannot update version-hint.text of {}, so the next commit will: {}", store.url(), e.getMessage());
        }
    }

    /** Manifests' names sort before these, so the listing is short. */
    private List<Long> versions() {
        return store.sizesAfter(METADATA, "v").keySet().stream()
                .flatMap(name -> versionOf(name).stream())
                .toList();
    }

    private Optional<Long> newestVersion() {
        return versions().stream().max(Comparator.naturalOrder());
    }

    private Optional<String> newestOfCatalog() {
        return store.sizesAfter(METADATA, "").keySet().stream()
                .filter(NAMED_BY_CATALOG.asMatchPredicate())
                .max(Comparator.naturalOrder())
                .map(name -> METADATA + "/" + name);
    }

    private static Optional<Long> versionOf(String name) {
        Matcher version = VERSION.matcher(name);
        return version.matches() ? Optional.of(Long.parseLong(version.group(1))) : Optional.empty();
    }

    private static String path(long version) {
        return METADATA + "/v" + version + SUFFIX;
    }

    @Override
    public StoreFileIO io() {
        return io;
    }
}
