package io.varve.table.file;

import io.varve.store.StorePaths;
import io.varve.table.TableContext;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Collection;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Names of data files, such as {@code 20261225T093000123-5f0c2a9be4d17c03}. The caller adds the format's suffix. */
public final class FileNames {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMdd'T'HHmmssSSS", Locale.ROOT).withZone(ZoneOffset.UTC);
    private static final Pattern OURS = Pattern.compile("([^\\x00-y]*z-|)(\\d{8}T\\d{9})-[0-9a-f]{16}");

    private static final Pattern FOREIGN_ENDING =
            Pattern.compile("(\\.keys|\\.headers)?(\\.[A-Za-z][A-Za-z0-9]*){1,2}$");

    private FileNames() {}

    /** A unique name that sorts by time. */
    public static String next(TableContext context) {
        return name(context.clock().instant(), context);
    }

    /**
     * A unique name that sorts after those of {@code inputs}, whatever the clocks say, so that a paged listing beside
     * a rewrite never misses both. It grows once, past a name that Varve did not choose, and never again.
     *
     * @param inputs paths or names
     */
    public static String after(Collection<String> inputs, TableContext context) {
        String last = inputs.stream()
                .map(StorePaths::name)
                .max(Comparator.naturalOrder())
                .orElse("");
        String next = next(context);
        if (next.compareTo(last) > 0) {
            return next;
        }
        Matcher ours = OURS.matcher(last);
        if (!ours.lookingAt()) {
            return prefixAbove(last) + next;
        }
        if ((ours.group(1) + next).compareTo(last) > 0) {
            return ours.group(1) + next;
        }
        try {
            return ours.group(1) + name(TIME.parse(ours.group(2), Instant::from).plusMillis(1), context);
        } catch (DateTimeParseException lookalike) {
            return prefixAbove(last) + next;
        }
    }

    /** Whether Varve chose the file's name, and not, say, the sink that a table was adopted from. */
    public static boolean isOurs(String path) {
        return OURS.matcher(StorePaths.name(path)).lookingAt();
    }

    /** Whether the file holds the keys or headers of another file's rows, and so no rows of the table. */
    public static boolean isSideFile(String path) {
        String ending = ending(path);
        return ending.startsWith(".keys.") || ending.startsWith(".headers.");
    }

    /** What follows the stem that a file shares with its side files, such as {@code .json.gz} or {@code .keys.avro}. */
    public static String ending(String path) {
        String name = StorePaths.name(path);
        if (isOurs(name)) {
            return name.contains(".") ? name.substring(name.indexOf('.')) : "";
        }
        // Another sink's names hold the topic, which may have dots.
        Matcher ending = FOREIGN_ENDING.matcher(name);
        return ending.find() ? ending.group() : "";
    }

    /** The time in a name that Varve chose. Unlike a file's modification time, it survives a copy of the table. */
    public static Optional<Instant> timeOf(String path) {
        Matcher ours = OURS.matcher(StorePaths.name(path));
        try {
            return ours.lookingAt() ? Optional.of(TIME.parse(ours.group(2), Instant::from)) : Optional.empty();
        } catch (DateTimeParseException lookalike) {
            return Optional.empty();
        }
    }

    /** Whether readers take the file at this path, relative to its table, for data. */
    public static boolean isData(String path) {
        String[] parts = path.split("/", -1);
        for (int i = 0; i < parts.length - 1; i++) {
            boolean partition = parts[i].contains("=") || parts[i].equals("__HIVE_DEFAULT_PARTITION__");
            if (parts[i].startsWith(".") || (parts[i].startsWith("_") && !partition)) {
                return false;
            }
        }
        String name = parts[parts.length - 1];
        return !name.isEmpty()
                && !name.startsWith(".")
                && !name.startsWith("_")
                && !name.endsWith("_$folder$")
                && !name.endsWith("._COPYING_");
    }

    private static String name(Instant time, TableContext context) {
        return TIME.format(time) + "-"
                + HexFormat.of().toHexDigits(context.random().nextLong());
    }

    private static String prefixAbove(String name) {
        int kept = 0;
        while (kept < name.length() && name.charAt(kept) >= 'z') {
            kept++;
        }
        return name.substring(0, kept) + "z-";
    }
}
