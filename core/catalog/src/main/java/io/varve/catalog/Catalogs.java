package io.varve.catalog;

import static io.varve.common.Setting.text;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Opens the catalog that the sink's settings name. */
public final class Catalogs {
    static final Setting KIND = new Setting(
            "catalog",
            Setting.Type.STRING,
            "none",
            List.of("none", "glue", "hive"),
            "The catalog that tables and their directories are registered in: AWS Glue or a Hive metastore.");
    static final Setting DATABASE = text(
            "catalog.database",
            "default",
            "The catalog database that holds the tables. It is created if it is missing.");
    static final Setting URL = text(
            "catalog.url",
            null,
            "For hive, the metastore as thrift://HOST:PORT, or several with commas between them. For glue, an endpoint"
                    + " to use in place of the region's.");
    static final Setting GLUE_ID =
            text("catalog.glue.id", null, "The AWS account whose Glue catalog is used, if it is not the caller's own.");

    /** The keys that catalogs read. Glue also takes the region and credentials of the S3 store. */
    public static final List<Setting> SETTINGS = List.of(KIND, DATABASE, URL, GLUE_ID);

    private Catalogs() {}

    /**
     * Makes no request.
     *
     * @return empty if the settings name no catalog
     * @throws SettingException if a setting is wrong
     */
    public static Optional<Catalog> open(Map<String, String> settings) {
        StoreSettings values = new StoreSettings(settings);
        String kind = values.text(KIND).orElseThrow();
        if (kind.equals("none")) {
            return Optional.empty();
        }
        String database = values.text(DATABASE).orElseThrow().toLowerCase(Locale.ROOT);
        boolean glue = kind.equals("glue");
        if (!database.matches(glue ? "[\\w-]{1,255}" : "\\w{1,128}")) {
            throw new SettingException(DATABASE.key(), "is '" + database + "'. Use letters, digits and underscores.");
        }
        Metastore.Service service = glue
                ? new GlueService(values, database)
                : new HiveService(values.text(URL).orElse(""), database);
        return Optional.of(new Synchronizer(service, database));
    }
}
