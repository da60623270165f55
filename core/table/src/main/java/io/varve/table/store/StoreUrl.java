package io.varve.table.store;

import io.varve.common.SettingException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A store's URL, taken apart. The path is literal, as in Hadoop and the AWS command line: a space is a space.
 *
 * @param authority the bucket, or the NameNode; empty for local disk and for Hadoop's default file system
 * @param path with no slash at either end
 */
public record StoreUrl(String scheme, String authority, String path) {
    static final String KEY = "lake.url";
    private static final String FORMS = " Use s3://BUCKET/PREFIX, hdfs://NAMENODE:PORT/PATH or file:///PATH.";
    private static final Pattern URL = Pattern.compile("([A-Za-z][A-Za-z0-9+.-]*):(?://([^/]*))?(/.*)?");
    private static final Pattern BUCKET = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{1,254}");

    static StoreUrl parse(String text) {
        String url = text.strip();
        if (url.isEmpty()) {
            throw new SettingException(KEY, "is empty." + FORMS);
        }
        Matcher parts = URL.matcher(url);
        if (!parts.matches()) {
            if (url.matches("(?i)(s3[an]?|hdfs|file)(:|//).*")) {
                throw new SettingException(KEY, "needs '://' after its scheme." + FORMS);
            }
            if (!url.startsWith("/") && url.contains("://")) {
                // It would pass for a relative path, and a job would write to its own disk.
                throw new SettingException(KEY, "has a quote or other text around the URL." + FORMS);
            }
            return local(url);
        }
        String scheme = parts.group(1).toLowerCase(Locale.ROOT);
        String authority = parts.group(2) == null ? "" : parts.group(2);
        String path = parts.group(3) == null ? "" : parts.group(3);
        // A secret key may hold a slash, so the '@' that ends it may be in what looks like the path.
        if (authority.contains("@") || (authority.contains(":") && path.contains("@") && !scheme.equals("hdfs"))) {
            throw new SettingException(
                    KEY, "must hold no credentials. Give them as aws.access.key.id and aws.secret.access.key.");
        }
        return switch (scheme) {
            case "file" -> file(authority, path);
            case "s3", "s3a" -> new StoreUrl(scheme, bucket(authority), inner(path));
            case "hdfs" -> new StoreUrl(scheme, nameNode(authority), inner(path));
            case "http", "https" ->
                throw new SettingException(KEY, "is a web address. Give the server as s3.endpoint." + FORMS);
            default -> throw new SettingException(KEY, "has the unknown scheme '" + scheme + "'." + FORMS);
        };
    }

    /** The URL of a directory below this one. */
    public StoreUrl child(String name) {
        return new StoreUrl(scheme, authority, StorePaths.join(path, name));
    }

    @Override
    public String toString() {
        return scheme + "://" + authority + (path.isEmpty() ? "" : "/" + path);
    }

    private static StoreUrl file(String authority, String path) {
        if (!(authority.isEmpty() || authority.equalsIgnoreCase("localhost")) || path.isEmpty()) {
            throw new SettingException(KEY, "needs three slashes and an absolute path, as in file:///data/lake.");
        }
        // Path.toUri escapes a space as %20. Such a URL means the unescaped directory, unless the other one exists.
        StoreUrl literal = local(path);
        if (!path.contains("%") || Files.exists(Path.of(path))) {
            return literal;
        }
        try {
            return local(new URI("file://" + path).getPath());
        } catch (URISyntaxException notEscaped) {
            return literal;
        }
    }

    private static StoreUrl local(String path) {
        try {
            return new StoreUrl(
                    "file", "", inner(Path.of(path).toAbsolutePath().normalize().toString()));
        } catch (InvalidPathException e) {
            throw new SettingException(KEY, "is not a path on this machine: " + e.getReason() + "." + FORMS);
        }
    }

    private static String bucket(String name) {
        if (!BUCKET.matcher(name).matches()) {
            throw new SettingException(
                    KEY,
                    "has '" + name + "' where the bucket's name belongs, as in s3://BUCKET/PREFIX."
                            + " A server's address goes in s3.endpoint.");
        }
        if (name.endsWith("--x-s3") || name.endsWith("--xa-s3")) {
            throw new SettingException(
                    KEY, "names a directory bucket, which does not list in order. Use a general purpose bucket.");
        }
        return name;
    }

    private static String nameNode(String authority) {
        if (!authority.matches("([\\w.-]+|\\[[0-9A-Fa-f:]+])(:\\d{1,5})?|")) {
            throw new SettingException(
                    KEY, "has '" + authority + "' where a NameNode's HOST:PORT or a name service belongs.");
        }
        return authority;
    }

    private static String inner(String path) {
        try {
            return StorePaths.join("", path.replaceAll("/+", "/").replaceFirst("^/", ""));
        } catch (IllegalArgumentException e) {
            throw new SettingException(KEY, "must have no part that is '.' or '..'. Give the whole path.");
        }
    }
}
