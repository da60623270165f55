package io.varve.store;

import io.varve.common.SettingException;

/**
 * A store's URL, taken apart. The path is literal, as in Hadoop and the AWS command line: a space is a space.
 *
 * @param authority the bucket, or the NameNode; empty for local disk and for Hadoop's default file system
 * @param path with no slash at either end
 */
public record StoreUrl(String scheme, String authority, String path) {

    /**
     * From a path as it was typed, with any number of slashes.
     *
     * @throws SettingException if it has a part that is '.' or '..'
     */
    public static StoreUrl of(String scheme, String authority, String typedPath) {
        String path = typedPath.replaceAll("/+", "/").replaceFirst("^/", "");
        if (StorePaths.hasDotPart(path)) {
            throw invalid("must have no part that is '.' or '..'. Give the whole path.");
        }
        return new StoreUrl(scheme, authority, StorePaths.withoutTrailingSlashes(path));
    }

    /** A fault of the URL. {@code problem} carries on a sentence that starts with {@code lake.url}. */
    public static SettingException invalid(String problem) {
        return new SettingException("lake.url", problem);
    }

    /** The URL of a directory below this one. */
    public StoreUrl child(String name) {
        return new StoreUrl(scheme, authority, StorePaths.join(path, name));
    }

    @Override
    public String toString() {
        return scheme + "://" + authority + (path.isEmpty() ? "" : "/" + path);
    }
}
