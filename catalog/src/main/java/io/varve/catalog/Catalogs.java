package io.varve.catalog;

import io.varve.table.Setting;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Opens the catalog that the sink's settings name. */
public final class Catalogs {
    static final String KIND = "catalog";
    static final String DATABASE = "catalog.database";
    static final String URL = "catalog.url";
    static final String GLUE_ID = "catalog.glue.id";

    /** The keys that catalogs read. Glue also takes the region and credentials of the S3 store. */
    public static final List<Setting> SETTINGS = List.of(
            new Setting(
                    KIND,
                    Setting.Type.STRING,
                    "none",
                    List.of("none", "glue", "hive"),
                    "The catalog that tables and their directories are registered in: AWS Glue or a Hive metastore."),
            text(DATABASE, "default", "The catalog database that holds the tables. It is created if it is missing."),
            text(
                    URL,
                    "",
                    "For hive, the metastore as thrift://HOST:PORT, or several with commas between them. For glue,"
                            + " an endpoint to use in place of the region's."),
            text(GLUE_ID, "", "The AWS account whose Glue catalog is used, if it is not the caller's own."));

    private Catalogs() {}

    /**
     * Makes no request.
     *
     * @return empty if the settings name no catalog
     * @throws IllegalArgumentException if a setting is wrong
     */
    public static Optional<Catalog> open(Map<String, String> settings) {
        String kind = settings.getOrDefault(KIND, "").strip().toLowerCase(Locale.ROOT);
        if (kind.isEmpty() || kind.equals("none")) {
            return Optional.empty();
        }
        throw new IllegalArgumentException("catalog=" + kind + " is not supported by this build");
    }

    private static Setting text(String key, String defaultValue, String doc) {
        return new Setting(key, Setting.Type.STRING, defaultValue, List.of(), doc);
    }
}
