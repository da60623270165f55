package io.varve.iceberg;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.iceberg.catalog.CatalogConfig;
import io.varve.iceberg.catalog.CatalogLog;
import io.varve.iceberg.catalog.CatalogStore;
import io.varve.iceberg.catalog.MetadataLog;
import io.varve.iceberg.catalog.PathLog;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.store.Store;
import io.varve.store.StoreSettings;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import io.varve.table.TableLocation;
import java.time.Clock;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Apache Iceberg tables, in a catalog or known only by their directory. */
public final class IcebergFormat implements TableFormat {
    private static final Setting VERSION = new Setting(
            "iceberg.format.version",
            Setting.Type.STRING,
            "2",
            List.of("2", "3"),
            "The format version of new Iceberg tables; an existing table keeps its own. Upserts write"
                    + " position deletes in version 2, and deletion vectors in version 3, which [fewer"
                    + " engines](engines.md) read.");
    private static final Setting LOCATION = new Setting(
            "iceberg.table.location",
            Setting.Type.STRING,
            "lake",
            List.of("lake", "catalog"),
            "Where a new Iceberg table's files go. `lake` puts them under `lake.url`, and `catalog` leaves"
                    + " the choice to a REST catalog that manages its own storage.");
    private static final Set<Capability> CAPABILITIES =
            Set.of(Capability.SNAPSHOTS, Capability.ROW_DELETES, Capability.HIDDEN_PARTITIONING);

    @Override
    public String name() {
        return "iceberg";
    }

    @Override
    public String displayName() {
        return "Iceberg";
    }

    @Override
    public List<Setting> settings() {
        return List.of(VERSION, LOCATION);
    }

    @Override
    public List<String> settingPrefixes() {
        return List.of(CatalogConfig.PREFIX);
    }

    @Override
    public boolean supports(Capability capability) {
        return CAPABILITIES.contains(capability);
    }

    @Override
    public String logDirectory() {
        return StoreFileIO.METADATA;
    }

    @Override
    public void check(Map<String, String> settings) {
        boolean rest = CatalogConfig.of(settings)
                .filter(catalog -> catalog.kind() == CatalogConfig.Kind.REST)
                .isPresent();
        if (catalogChoosesLocation(settings) && !rest) {
            throw new SettingException(LOCATION.key(), "is catalog, which needs catalog=rest. Set it to lake.");
        }
    }

    @Override
    public boolean usesCatalog(Map<String, String> settings) {
        return CatalogConfig.of(settings).isPresent();
    }

    @Override
    public boolean isIn(Store directory) {
        return PathLog.hasMetadata(directory);
    }

    /** Other engines' Iceberg tables may share a lake with Varve's, so only one that Varve has written to counts. */
    @Override
    public boolean exists(TableLocation location, Map<String, String> settings) {
        Optional<CatalogConfig> catalog = catalogInUse(settings)
                .or(() -> isIn(location.directory()) ? CatalogConfig.of(settings) : Optional.empty());
        return catalog.map(config -> catalogLog(config, location, settings, Clock.systemUTC())
                        .load()
                        .filter(metadata -> metadata.properties().containsKey(MetadataLog.URL))
                        .isPresent())
                .orElseGet(() -> new PathLog(location.directory()).isVarves());
    }

    @Override
    public Collection<String> namesInCatalog(Store lake, Map<String, String> settings) {
        return catalogInUse(settings)
                .map(config -> catalogLog(config, TableLocation.of(lake), settings, Clock.systemUTC())
                        .namesInLake())
                .orElse(List.of());
    }

    /** A sink of another format ignores Iceberg's keys, and may name Glue or Hive for its own tables. */
    private Optional<CatalogConfig> catalogInUse(Map<String, String> settings) {
        String format = settings.getOrDefault("table.format", "").strip();
        boolean icebergOnly = settings.getOrDefault("catalog", "").strip().matches("(?i)rest|jdbc");
        return format.equalsIgnoreCase(name()) || icebergOnly ? CatalogConfig.of(settings) : Optional.empty();
    }

    @Override
    public Table open(TableLocation location, Map<String, String> settings, TableContext context) {
        int version = Integer.parseInt(new StoreSettings(settings).text(VERSION).orElseThrow());
        Store directory = location.directory();
        return CatalogConfig.of(settings)
                .map(config -> catalogLog(config, location, settings, context.clock()))
                .map(log -> new IcebergTable(this, new CatalogStore(log), context, log, directory.url(), version))
                .orElseGet(() ->
                        new IcebergTable(this, directory, context, new PathLog(directory), directory.url(), version));
    }

    private static CatalogLog catalogLog(
            CatalogConfig config, TableLocation location, Map<String, String> settings, Clock clock) {
        return new CatalogLog(config, location, catalogChoosesLocation(settings), clock);
    }

    private static boolean catalogChoosesLocation(Map<String, String> settings) {
        return new StoreSettings(settings).text(LOCATION).orElseThrow().equals("catalog");
    }
}
