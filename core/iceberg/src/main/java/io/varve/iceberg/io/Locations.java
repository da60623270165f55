package io.varve.iceberg.io;

import io.varve.store.StorePaths;
import java.util.Optional;

/** The absolute URLs by which Iceberg names files. Engines spell one place in several ways. */
public final class Locations {
    private Locations() {}

    /** The spelling of {@link io.varve.store.Store#url}, but with {@code s3} for each of Hadoop's S3 schemes. */
    public static String normalize(String location) {
        String url = StorePaths.withoutTrailingSlashes(location);
        if (url.startsWith("s3a:") || url.startsWith("s3n:")) {
            return "s3" + url.substring("s3a".length());
        }
        boolean local = url.startsWith("/") || url.startsWith("file:");
        return local && !url.startsWith("file:///") ? url.replaceFirst("^(file:)?/+", "file:///") : url;
    }

    public static boolean same(String one, String other) {
        return normalize(one).equals(normalize(other));
    }

    /** The path from a directory to a location below it; empty if the location is elsewhere. */
    public static Optional<String> relative(String directory, String location) {
        String prefix = normalize(directory) + "/";
        String url = normalize(location);
        return url.startsWith(prefix) ? Optional.of(url.substring(prefix.length())) : Optional.empty();
    }

    public static String join(String directory, String path) {
        return StorePaths.withoutTrailingSlashes(directory) + "/" + path;
    }

    public static String fileName(String location) {
        return location.substring(location.lastIndexOf('/') + 1);
    }
}
