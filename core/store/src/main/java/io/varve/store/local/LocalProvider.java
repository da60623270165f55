package io.varve.store.local;

import io.varve.store.Store;
import io.varve.store.StoreProvider;
import io.varve.store.StoreSettings;
import io.varve.store.StoreUrl;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;

/** Local disk, by a {@code file:} URL or a plain path. */
public final class LocalProvider implements StoreProvider {
    @Override
    public List<String> schemes() {
        return List.of("file");
    }

    @Override
    public String urlForm() {
        return "file:///PATH";
    }

    @Override
    public StoreUrl url(String scheme, String authority, String path) {
        if (!(authority.isEmpty() || authority.equalsIgnoreCase("localhost")) || path.isEmpty()) {
            throw StoreUrl.invalid("needs three slashes and an absolute path, as in file:///data/lake.");
        }
        // Path.toUri escapes a space as %20. Such a URL means the unescaped directory, unless the other one exists.
        StoreUrl literal = ofPath(path);
        if (!path.contains("%") || Files.exists(Path.of(path))) {
            return literal;
        }
        try {
            return ofPath(new URI("file://" + path).getPath());
        } catch (URISyntaxException notEscaped) {
            return literal;
        }
    }

    /** The URL of a path on this machine, which may be relative. */
    public static StoreUrl ofPath(String path) {
        try {
            return StoreUrl.of(
                    "file", "", Path.of(path).toAbsolutePath().normalize().toString());
        } catch (InvalidPathException e) {
            throw StoreUrl.invalid("is not a path on this machine: " + e.getReason() + ". Use a URL or another path.");
        }
    }

    @Override
    public Store open(StoreUrl url, StoreSettings settings) {
        return new LocalStore(Path.of("/", url.path()));
    }
}
