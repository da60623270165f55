package io.varve.delta.log;

import io.varve.store.Store;
import io.varve.table.Requests;
import io.varve.table.TableContext;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A copy of each of Varve's commits, written before the commit itself and named by its number. The copy of the last one
 * holds Varve's state once another engine has cleaned up the log, and a copy outlives an entry that was overwritten.
 *
 * <p>They are inside the log's directory, which is the only one that Trino's {@code vacuum} leaves alone. Their names
 * are unlike those of the log's own files, which some engines look for in subdirectories too.
 */
public final class CommitCopies {
    /** Where Varve keeps its own files in a Delta table. */
    static final String DIRECTORY = LogListing.DIRECTORY + "/_varve";

    private static final Pattern NAME = Pattern.compile("commit-(0\\d{18})\\.copy");
    private static final Duration KEPT = Duration.ofDays(1);

    private final Store store;
    private final TableContext context;

    public CommitCopies(Store store, TableContext context) {
        this.store = store;
        this.context = context;
    }

    public static String path(long number) {
        return DIRECTORY + "/" + name(number);
    }

    private static String name(long number) {
        return String.format(Locale.ROOT, "commit-%019d.copy", number);
    }

    /** Returns false if a rival for the version has drawn the same number. It is safe to call again. */
    public boolean write(CommitFile entry) {
        String path = path(entry.number());
        byte[] content = entry.content();
        return store.create(path, content)
                || store.read(path)
                        .filter(found -> Arrays.equals(found, content))
                        .isPresent();
    }

    /** Deletes the copy of a commit that has lost its version to another. */
    public void discard(CommitFile entry) {
        store.delete(path(entry.number()));
    }

    public Optional<CommitFile> read(long number) {
        String path = path(number);
        return store.read(path)
                .map(content -> CommitFile.parse(StateRecord.versionOf(number), content, store.url() + "/" + path));
    }

    /** The numbers of the copies for later versions than one, in order. Not all of them need have been committed. */
    public List<Long> after(long version) {
        String last = version < 0 ? "" : name(StateRecord.firstNumber(version + 1) - 1);
        return store.sizesAfter(DIRECTORY, last).keySet().stream()
                .map(CommitCopies::numberOf)
                .filter(number -> number >= 0)
                .sorted()
                .toList();
    }

    /** Deletes the copies that were superseded a day ago. That of the last commit stays, and so does any later one. */
    public void prune(DeltaSnapshot head) {
        Instant cutOff = context.clock().instant().minus(KEPT);
        List<Long> old = store.child(DIRECTORY).list("").stream()
                .filter(file -> file.modified().isBefore(cutOff))
                .map(file -> numberOf(file.path()))
                .filter(number -> number >= 0 && number <= head.lastCommit())
                .sorted()
                .toList();
        // The newest of them may have been superseded just now, while another process was about to read it.
        Requests.forEach(
                context.requests(), old.subList(0, Math.max(0, old.size() - 1)), number -> store.delete(path(number)));
    }

    private static long numberOf(String name) {
        Matcher copy = NAME.matcher(name);
        return copy.matches() ? Long.parseLong(copy.group(1)) : -1;
    }
}
