package io.varve.benchmarks.upsert;

import io.varve.benchmarks.harness.Testbed;
import java.nio.file.Path;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What the parts of a run share: the servers, the lake, Spark as the reader of every table, and the report. */
public final class Bench implements AutoCloseable {
    static final String SPARK_HEAP = "4g";

    private final Testbed testbed;
    private final Lake lake;
    private final @Nullable Path profiles;
    private @Nullable Peer spark;
    private boolean failed;

    /** @param profiles a folder for flight recordings of Varve's workers, if any are wanted */
    public Bench(Testbed testbed, Lake.Format format, @Nullable Path profiles) {
        this.testbed = testbed;
        this.lake = new Lake(testbed.directory().resolve("lake"), format);
        this.profiles = profiles;
    }

    Testbed testbed() {
        return testbed;
    }

    Lake lake() {
        return lake;
    }

    @Nullable
    Path profiles() {
        return profiles;
    }

    /** Spark, which answers a statement with its first row. It is started again after it has failed or timed out. */
    Peer spark() {
        if (spark == null || !spark.isAlive()) {
            spark = new Peer(
                    "spark",
                    "SparkSql",
                    testbed.directory(),
                    SPARK_HEAP,
                    List.of(lake.folder().toString()));
        }
        return spark;
    }

    /** Throws unless Spark finds exactly the source's current rows in one of Varve's tables. */
    void check(String table, Orders orders) {
        requireEqual(table, orders.expectedScan(), spark().ask(Orders.scan(lake.sqlName(table))));
        say(table + " has the expected rows");
    }

    static void requireEqual(String table, String expected, String actual) {
        if (!expected.equals(actual)) {
            throw new IllegalStateException(table + " has wrong rows: Spark finds " + actual + ", not " + expected);
        }
    }

    /** Runs a step whose failure is reported, and does not end the others. */
    public <T> Optional<T> attempt(String what, Supplier<T> step) {
        say(what);
        try {
            return Optional.of(step.get());
        } catch (RuntimeException e) {
            say(what + " FAILED");
            e.printStackTrace();
            failed = true;
            return Optional.empty();
        }
    }

    /** Like {@link #attempt}, for a step that has no result. Returns whether it worked. */
    public boolean run(String what, Runnable step) {
        return attempt(what, () -> {
                    step.run();
                    return true;
                })
                .isPresent();
    }

    public boolean hasFailed() {
        return failed;
    }

    /** Starts a Markdown table. */
    static void heading(String title, String... columns) {
        System.out.printf("%n%s%n%n| %s |%n|%s%n", title, String.join(" | ", columns), "---|".repeat(columns.length));
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    static void row(String format, Object... values) {
        System.out.println("| " + String.format(Locale.ROOT, format, values) + " |");
    }

    static void say(String progress) {
        System.err.printf("%tT %s%n", LocalTime.now(ZoneOffset.UTC), progress);
    }

    @Override
    public void close() {
        if (spark != null) {
            spark.close();
        }
    }
}
