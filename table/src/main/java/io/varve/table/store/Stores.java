package io.varve.table.store;

import io.varve.common.SettingException;
import io.varve.table.Setting;
import io.varve.table.store.hdfs.HdfsStore;
import io.varve.table.store.s3.S3Store;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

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
        return switch (parsed.scheme()) {
            case "file" -> new LocalStore(Path.of("/", parsed.path()));
            case "hdfs" -> HdfsStore.open(parsed, new StoreSettings(settings));
            default -> S3Store.open(parsed, new StoreSettings(settings));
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
