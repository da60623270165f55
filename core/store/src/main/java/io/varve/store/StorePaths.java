package io.varve.store;

/** Joins and splits the paths that stores take. */
public final class StorePaths {
    private StorePaths() {}

    /**
     * The path of {@code path} inside {@code directory}; either may be empty.
     *
     * @throws IllegalArgumentException if it could lead out of the directory
     */
    public static String join(String directory, String path) {
        if (path.startsWith("/") || hasDotPart(path)) {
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

    static boolean hasDotPart(String path) {
        String fenced = "/" + path + "/";
        return fenced.contains("/../") || fenced.contains("/./");
    }

    public static String withoutTrailingSlashes(String path) {
        int end = path.length();
        while (end > 0 && path.charAt(end - 1) == '/') {
            end--;
        }
        return path.substring(0, end);
    }

    /** The last part of {@code path}. */
    public static String name(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }
}
