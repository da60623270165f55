package io.varve.store;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import java.util.List;
import java.util.Optional;

/**
 * A kind of store, found with {@link java.util.ServiceLoader}. Its schemes become URLs that every command and the sink
 * take, and its settings become their keys. Every provider is loaded whichever store is used, so it must not load its
 * client library before {@link #open}.
 */
public interface StoreProvider {

    /** In lower case. */
    List<String> schemes();

    /** How its URLs look, for error messages, such as {@code s3://BUCKET/PREFIX}. */
    String urlForm();

    default List<Setting> settings() {
        return List.of();
    }

    /** The starts of keys whose ends the user chooses. */
    default List<String> settingPrefixes() {
        return List.of();
    }

    /**
     * Checks the parts of a URL as they were typed.
     *
     * @param path empty, or with its leading slash
     * @throws SettingException from {@link StoreUrl#invalid}. It must not quote a part that could hold a password.
     */
    StoreUrl url(String scheme, String authority, String path);

    /** What its paths cannot hold, beyond the limits that all stores share. */
    default NameRule nameRule() {
        return path -> Optional.empty();
    }

    /**
     * Checks the settings, and makes no request.
     *
     * @throws SettingException for the first fault
     */
    Store open(StoreUrl url, StoreSettings settings);
}
