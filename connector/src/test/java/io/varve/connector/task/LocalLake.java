package io.varve.connector.task;

import io.varve.connector.RunningTask;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.junit.jupiter.api.io.TempDir;

/** A base for tests that run the real task into a folder, and read it back with DuckDB. */
abstract class LocalLake {
    static final DuckDb DUCK = new DuckDb();

    @TempDir
    Path lake;

    Map<String, String> config(String... more) {
        return RunningTask.config(lake, more);
    }

    /** With no timer, so that only size or a close makes a commit. */
    Map<String, String> untimed(String... more) {
        Map<String, String> config = config(more);
        config.put("commit.interval.ms", "3600000");
        return config;
    }

    List<String> select(String columns, String rest) {
        return DUCK.lines("SELECT " + columns + " FROM " + DuckDb.parquet(lake.resolve("clicks")) + " " + rest);
    }

    /** Rows, and distinct ids. */
    String counts() {
        return select("count(*), count(DISTINCT id)", "").get(0);
    }

    /** Paths from the lake. */
    List<String> filesEndingIn(String suffix) {
        try (Stream<Path> files = Files.walk(lake)) {
            return files.map(file -> lake.relativize(file).toString())
                    .filter(file -> file.endsWith(suffix))
                    .sorted()
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static long metric(String attribute) {
        return metric("io.varve:type=sink-task,connector=sink,task=0", attribute);
    }

    static long metric(String bean, String attribute) {
        try {
            return ((Number) ManagementFactory.getPlatformMBeanServer().getAttribute(new ObjectName(bean), attribute))
                    .longValue();
        } catch (JMException e) {
            throw new AssertionError(e);
        }
    }
}
