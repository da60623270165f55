package io.varve.table.store;

import io.varve.common.SettingException;
import io.varve.table.Setting;
import io.varve.table.store.hdfs.HdfsNames;
import io.varve.table.store.hdfs.HdfsStore;
import io.varve.table.store.s3.S3Names;
import io.varve.table.store.s3.S3Store;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** Opens the store that a URL names. */
public final class Stores {

    /** Every key that a store reads, but for those under {@link #PREFIXES}. */
    public static final List<Setting> SETTINGS = StoreSettings.ALL;

    /** The starts of keys whose ends the user chooses. */
    public static final List<String> PREFIXES = List.of(StoreSettings.HADOOP_OVERRIDE, StoreSettings.PROVIDER_PREFIX);

    private Stores() {}

    /**
     * Makes no request.
     *
     * @param url {@code s3://}, {@code s3a://}, {@code hdfs://}, {@code file://}, or a local path
     * @param settings any keys; those that are not a store's are ignored
     * @throws SettingException as {@link #check} does
     */
    public static Store open(String url, Map<String, String> settings) {
        StoreUrl parsed = StoreUrl.parse(url);
        nameRule(parsed.toString()).violation(parsed.path()).ifPresent(cause -> {
            throw new SettingException(StoreUrl.KEY, "has a path that " + cause + ". Use another path.");
        });
        return switch (parsed.scheme()) {
            case "file" -> new LocalStore(Path.of("/", parsed.path()));
            case "hdfs" -> HdfsStore.open(parsed, new StoreSettings(settings));
            default -> S3Store.open(parsed, new StoreSettings(settings));
        };
    }

    /** What the store at a URL cannot have in a path, beyond the limits that all stores share. */
    public static NameRule nameRule(String url) {
        return switch (url.substring(0, url.indexOf(':') + 1).toLowerCase(Locale.ROOT)) {
            case "s3:", "s3a:" -> S3Names::violation;
            case "hdfs:" -> HdfsNames::violation;
            default -> path -> Optional.empty();
        };
    }

    /**
     * Checks the URL, and the settings that its kind of store reads, with no request.
     *
     * @throws SettingException for the first fault; its key is {@code lake.url} if that is in the URL
     */
    public static void check(String url, Map<String, String> settings) {
        open(url, settings).close();
    }
}
