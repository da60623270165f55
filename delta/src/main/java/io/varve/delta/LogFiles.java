package io.varve.delta;

import io.varve.table.store.Store;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A listing of the log. It takes longer as the log grows, so it is kept off the path of a commit. */
final class LogFiles {
    static final String DIRECTORY = "_delta_log";

    private static final Pattern NAME = Pattern.compile(DIRECTORY + "/(0\\d{19})\\.([^/]+)");
    private static final Pattern WHOLE = Pattern.compile("checkpoint\\.(parquet|[0-9a-f-]{36}\\.(json|parquet))");
    private static final Pattern PART = Pattern.compile("checkpoint\\.\\d{10}\\.(\\d{10})\\.parquet");

    private final List<File> files = new ArrayList<>();

    LogFiles(Store store) {
        for (Store.Entry entry : store.list(DIRECTORY)) {
            Matcher name = NAME.matcher(entry.path());
            if (name.matches()) {
                files.add(new File(entry.path(), Long.parseLong(name.group(1)), name.group(2), entry.modified()));
            }
        }
        files.sort(Comparator.comparing(File::path));
    }

    static String path(long version, String suffix) {
        return String.format(Locale.ROOT, "%s/%020d.%s", DIRECTORY, version, suffix);
    }

    /** Entries, checkpoints and checksums, oldest first. */
    List<File> files() {
        return files;
    }

    /** The newest entry's version, or -1. */
    long newest() {
        return files.stream()
                .filter(File::isEntry)
                .mapToLong(File::version)
                .max()
                .orElse(-1);
    }

    /** The newest checkpoint at or below a version that has all of its parts. */
    Optional<Checkpoint> checkpoint(long atMost) {
        Checkpoint newest = null;
        Map<String, List<String>> parts = new TreeMap<>();
        for (File file : files) {
            if (file.version() > atMost) {
                break;
            }
            Matcher part = PART.matcher(file.suffix());
            if (WHOLE.matcher(file.suffix()).matches()) {
                newest = new Checkpoint(file.version(), List.of(file.path()));
            } else if (part.matches()) {
                List<String> seen = parts.computeIfAbsent(file.version() + "." + part.group(1), k -> new ArrayList<>());
                seen.add(file.path());
                if (seen.size() == Long.parseLong(part.group(1))) {
                    newest = new Checkpoint(file.version(), seen);
                }
            }
        }
        return Optional.ofNullable(newest);
    }

    record File(String path, long version, String suffix, Instant modified) {
        boolean isEntry() {
            return suffix.equals("json");
        }
    }
}
