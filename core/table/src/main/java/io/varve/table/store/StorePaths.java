package io.varve.table.store;

/** Joins and splits the paths that stores take. */
public final class StorePaths {
    private StorePaths() {}

    /**
     * The path of {@code path} inside {@code directory}; either may be empty.
     *
     * @throws IllegalArgumentException if it could lead out of the directory
     */
    public static String join(String directory, String path) {
        String fenced = "/" + path + "/";
        if (path.startsWith("/") || fenced.contains("/../") || fenced.contains("/./")) {
            throw new IllegalArgumentException(
                    "The path '" + path + "' must be relative, and have no part that is '.' or '..'");
        }
        String inner = withoutTrailingSlashes(path);
        if (directory.isEmpty() || inner.isEmpty()) {
            return directory + inner;
        }
        return directory.endsWith("/") ? directory + inner : directory + "/" + inner;
    }

    /** The directory that holds {@code path}; empty at the top. */
    public static String parent(String path) {
        return path.substring(0, Math.max(0, path.lastIndexOf('/')));
    }

    static String withoutTrailingSlashes(String path) {
        int end = path.length();
        while (end > 0 && path.charAt(end - 1) == '/') {
            end--;
        }
        return path.substring(0, end);
    }
}
