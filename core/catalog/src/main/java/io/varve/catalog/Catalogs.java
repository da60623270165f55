package io.varve.catalog;

import static io.varve.common.Setting.text;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import io.varve.table.Tables;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Opens the catalog that the sink's settings name. */
public final class Catalogs {
    public static final Setting KIND = new Setting(
            "catalog",
            Setting.Type.STRING,
            "none",
            List.of("none", "glue", "hive", "rest", "jdbc"),
            "The kind of catalog. Directory and Delta tables can be [registered](catalogs.md) in `glue` or"
                    + " `hive`. Iceberg tables [commit through](iceberg.md#catalogs) any of the four.");
    public static final Setting DATABASE = text(
            "catalog.database",
            "default",
            "The database, or Iceberg namespace, that holds the tables. Varve creates it if it is missing.");
    public static final Setting URL = text(
            "catalog.url",
            null,
            "The catalog's address. `hive` takes one or more `thrift://HOST:PORT`, separated by commas."
                    + " `rest` takes a base URL, and `jdbc` a JDBC URL. `glue` needs none, unless you use another"
                    + " endpoint than the region's.");
    public static final Setting GLUE_ID = text(
            "catalog.glue.id",
            null,
            "The id of the AWS account that owns the Glue catalog. The default is the account of the"
                    + " credentials.");

    static final Setting TIMESTAMPS = new Setting(
            "catalog.timestamps",
            Setting.Type.STRING,
            "timestamp",
            List.of("timestamp", "bigint"),
            "The type with which a Parquet directory table's timestamp columns are registered. Choose"
                    + " `bigint` for Hive 2 and 3, which can read only the stored count of milliseconds or microseconds."
                    + " Spark sees timestamps either way.");

    /** The keys that catalogs read. Glue also takes the region and credentials of the S3 store. */
    public static final List<Setting> SETTINGS =
            List.of(KIND, DATABASE, URL, GLUE_ID, HiveLogin.PRINCIPAL, HiveLogin.CONF_DIR, TIMESTAMPS);

    private Catalogs() {}

    /** The name that a table gets in a catalog: lower-case letters, digits and underscores. */
    public static String tableName(String name) {
        return LegalNames.table(name);
    }

    /**
     * Makes no request.
     *
     * @return empty if the settings name no catalog, or one that their table format commits through by itself
     * @throws SettingException if a setting is wrong
     */
    public static Optional<Catalog> open(Map<String, String> settings) {
        StoreSettings values = new StoreSettings(settings);
        String kind = values.text(KIND).orElseThrow();
        String format = settings.getOrDefault("table.format", "").strip();
        if (kind.equals("none")
                || Tables.formats().stream()
                        .anyMatch(known -> known.name().equalsIgnoreCase(format) && known.usesCatalog(settings))) {
            return Optional.empty();
        } else if (kind.equals("rest") || kind.equals("jdbc")) {
            throw new SettingException(
                    KIND.key(),
                    "is " + kind + ", which holds only Iceberg tables. Set table.format=iceberg, or use glue or hive.");
        }
        String database = values.text(DATABASE).orElseThrow().toLowerCase(Locale.ROOT);
        boolean glue = kind.equals("glue");
        if (glue && !database.matches("[\\w-]{1,255}")) {
            throw badDatabase(database);
        }
        Metastore.Service service = glue ? new GlueService(values, database) : new HiveService(values, database);
        boolean timestampsAsNumbers = values.text(TIMESTAMPS).orElseThrow().equals("bigint");
        return Optional.of(new Synchronizer(service, database, timestampsAsNumbers));
    }

    static SettingException badDatabase(String database) {
        return new SettingException(DATABASE.key(), "is '" + database + "'. Use letters, digits and underscores.");
    }
}
