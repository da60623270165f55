package io.varve.delta.log;

import io.varve.store.Store;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A listing of the log, or of its newer part. */
public final class LogListing {
    public static final String DIRECTORY = "_delta_log";

    private static final Pattern NAME = Pattern.compile("(0\\d{19})\\.([^/]+)");
    private static final Pattern WHOLE = Pattern.compile("checkpoint\\.(parquet|[0-9a-f-]{36}\\.(json|parquet))");
    private static final Pattern PART = Pattern.compile("checkpoint\\.\\d{10}\\.(\\d{10})\\.parquet");

    private final List<File> files = new ArrayList<>();

    /** Takes the files' sizes by their names, which are relative to the log's directory. */
    LogListing(Map<String, Long> sizes) {
        for (String name : sizes.keySet().stream().sorted().toList()) {
            Matcher parts = NAME.matcher(name);
            if (parts.matches()) {
                files.add(new File(name, Long.parseLong(parts.group(1)), parts.group(2), sizes.getOrDefault(name, 0L)));
            }
        }
    }

    /** Lists the files of {@code version} and later ones; all, if it is negative. */
    public static LogListing from(Store store, long version) {
        return new LogListing(store.sizesAfter(DIRECTORY, padded(Math.max(0, version))));
    }

    static String path(long version, String suffix) {
        return DIRECTORY + "/" + padded(version) + "." + suffix;
    }

    private static String padded(long version) {
        String digits = Long.toString(version);
        return "0".repeat(20 - digits.length()) + digits;
    }

    /** Entries, checkpoints and checksums, oldest first. */
    public List<File> files() {
        return files;
    }

    /** The newest version that any file shows to have been committed, or -1. */
    public long newest() {
        return files.isEmpty() ? -1 : files.get(files.size() - 1).version();
    }

    /** The oldest entry's version, or {@code Long.MAX_VALUE}. */
    public long oldestEntry() {
        return files.stream()
                .filter(File::isEntry)
                .mapToLong(File::version)
                .findFirst()
                .orElse(Long.MAX_VALUE);
    }

    /** The size of each entry, by its version. */
    Map<Long, Long> entrySizes() {
        return files.stream().filter(File::isEntry).collect(Collectors.toMap(File::version, File::bytes));
    }

    /** Whether every version from {@code first} to {@code last}, inclusive, has its entry. */
    boolean hasEntries(long first, long last) {
        return files.stream()
                        .filter(file -> file.isEntry() && file.version() >= first && file.version() <= last)
                        .count()
                == last - first + 1;
    }

    /** The oldest checkpoint that has all of its parts. */
    Optional<DeltaCheckpoint> oldestCheckpoint() {
        return files.stream()
                .filter(file -> file.suffix().startsWith("checkpoint."))
                .flatMap(file -> checkpoint(file.version()).stream())
                .findFirst();
    }

    /** The newest checkpoint at or below a version that has all of its parts. */
    public Optional<DeltaCheckpoint> checkpoint(long atMost) {
        DeltaCheckpoint newest = null;
        Map<String, List<String>> parts = new TreeMap<>();
        for (File file : files) {
            if (file.version() > atMost) {
                break;
            } else if (file.isEntry()) {
                continue;
            }
            Matcher part = PART.matcher(file.suffix());
            if (WHOLE.matcher(file.suffix()).matches()) {
                newest = new DeltaCheckpoint(file.version(), List.of(file.path()));
            } else if (part.matches()) {
                List<String> seen = parts.computeIfAbsent(file.version() + "." + part.group(1), k -> new ArrayList<>());
                seen.add(file.path());
                if (seen.size() == Long.parseLong(part.group(1))) {
                    newest = new DeltaCheckpoint(file.version(), seen);
                }
            }
        }
        return Optional.ofNullable(newest);
    }

    record File(String name, long version, String suffix, long bytes) {
        String path() {
            return DIRECTORY + "/" + name;
        }

        boolean isEntry() {
            return suffix.equals("json");
        }
    }
}
