package io.varve.store.s3;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Locale;
import java.util.Optional;
import software.amazon.awssdk.regions.Region;

/** Reads the settings that say where a server is. */
final class Addresses {
    private Addresses() {}

    /** No error repeats the value, which may hold a password. */
    static Optional<URI> url(StoreSettings settings, Setting setting) {
        return settings.text(setting).map(text -> {
            if (text.contains("@")) {
                throw new SettingException(
                        setting.key(), "must hold no user or password. They have keys of their own.");
            }
            String form = "must be a URL with its scheme, such as http://HOST:PORT or https://HOST. A host's name has"
                    + " only letters, digits, '-' and '.'.";
            try {
                URI url = new URI(text.replaceFirst("/+$", ""));
                String scheme = String.valueOf(url.getScheme()).toLowerCase(Locale.ROOT);
                if (url.getHost() == null || !(scheme.equals("http") || scheme.equals("https"))) {
                    throw new SettingException(setting.key(), form);
                }
                return new URI(scheme + ":" + url.getRawSchemeSpecificPart());
            } catch (URISyntaxException e) {
                throw new SettingException(setting.key(), form);
            }
        });
    }

    static Optional<Region> region(StoreSettings settings, Setting setting) {
        return settings.text(setting).map(name -> {
            if (!name.matches("[A-Za-z0-9][A-Za-z0-9-]{0,62}")) {
                throw new SettingException(setting.key(), "is '" + name + "'. Use a region's code, such as eu-west-1.");
            }
            return Region.of(name.toLowerCase(Locale.ROOT));
        });
    }
}
