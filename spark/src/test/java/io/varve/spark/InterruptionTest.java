package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Summary;
import io.varve.spark.jobs.reprocess.Reprocess;
import io.varve.spark.jobs.rewrite.Compact;
import io.varve.spark.jobs.rewrite.Erase;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Crashes a job's driver, or lets another writer in, between any two of its steps. */
class InterruptionTest {
    private static final Compact.Options ALL =
            new Compact.Options(null, Duration.ZERO, Duration.ZERO, null, false, false);

    @TempDir
    Path dir;

    /** An error, so that no handler tidies up. */
    private static final class Crash extends Error {}

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "delta"})
    void aCompactionThatCrashesIsFinishedByTheNext(String kind) {
        for (int step = 0; ; step++) {
            TestTable orders = TestTable.create(dir.resolve("t" + step), kind, "half=bucket(2, id)")
                    .append(Orders.SCHEMA, 0, 16, 8);
            List<String> before = orders.rows();
            if (!crashes(step, context -> new Compact(context, orders.address, ALL).run())) {
                assertThat(step).isGreaterThan(4);
                return;
            }
            orders.run("compact").succeeded();

            assertThat(orders.rows()).as("after step %d", step).isEqualTo(before);
            assertThat(orders.files()).hasSize(2);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void aReprocessThatCrashesResumes(String format) {
        TestTable source = TestTable.create(dir.resolve("old"), "parquet", "").append(Orders.SCHEMA, 0, 6, 3);
        Reprocess.Options fileByFile = new Reprocess.Options(null, null, Map.of(), 1);
        Set<String> resumed = new HashSet<>();
        for (int step = 0; ; step++) {
            TestTable target = TestTable.at(dir.resolve("t" + step), format);
            if (!crashes(step, context -> new Reprocess(context, source.address, target.address, fileByFile).run())) {
                break;
            }
            String summary = source.run("reprocess", target.url, "--set=table.format=" + format)
                    .succeeded();

            resumed.add(summary.replaceAll("(?s).*copied (\\d+) rows.*", "$1"));
            assertThat(target.rows()).as("after step %d", step).isEqualTo(source.rows());
            assertThat(target.state().progress(TestTable.SOURCE).nextOffset()).isEqualTo(6);
        }
        assertThat(resumed).containsExactlyInAnyOrder("6", "3", "0");
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "delta"})
    void theSlowerOfTwoCompactorsGivesWay(String kind) {
        TestTable orders = TestTable.orders(dir, kind);
        List<String> before = orders.rows();

        Summary slower =
                new Compact(once("commit", () -> orders.run("compact").succeeded()), orders.address, ALL).run();

        assertThat(slower.notes()).containsExactly("Another job rewrote 3 directories first.");
        assertThat(slower.faults()).isEmpty();
        assertThat(orders.rows()).isEqualTo(before);
        orders.assertSound();
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "delta"})
    void aCompactionDoesNotBringErasedRowsBack(String kind) {
        TestTable orders = TestTable.orders(dir, kind);
        Runnable others = () -> orders.append(Orders.ADDED, 60, 63, 3)
                .run("erase", "--where", "id = 7")
                .succeeded();

        new Compact(once("commit", others), orders.address, ALL).run();

        assertThat(orders.query("SELECT id FROM t ORDER BY id"))
                .isEqualTo(TestTable.duck("FROM range(63) WHERE range <> 7"));
        orders.assertSound();
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "delta"})
    void anEraseFollowsRowsThatACompactionMoves(String kind) {
        TestTable orders = TestTable.orders(dir, kind);
        JobContext raced = once("commit", () -> orders.run("compact").succeeded());

        Summary summary = new Erase(raced, orders.address, new Erase.Options("id < 2", null, false, false)).run();

        assertThat(summary.text()).startsWith("erased 2 rows");
        assertThat(orders.query("SELECT id FROM t ORDER BY id")).isEqualTo(TestTable.duck("FROM range(2, 60)"));
    }

    /** Runs a job until its nth call of a table; false if it ends sooner. */
    static boolean crashes(int step, Consumer<JobContext> job) {
        AtomicInteger calls = new AtomicInteger();
        try {
            job.accept(before(method -> {
                if (calls.getAndIncrement() == step) {
                    throw new Crash();
                }
            }));
            return false;
        } catch (Crash crash) {
            return true;
        }
    }

    static JobContext once(String name, Runnable other) {
        AtomicBoolean ran = new AtomicBoolean();
        return before(method -> {
            if (method.equals(name) && !ran.getAndSet(true)) {
                other.run();
            }
        });
    }

    private static JobContext before(Consumer<String> call) {
        return new JobContext(LocalSpark::session, address -> watched(address.open(), call), line -> {});
    }

    private static Table watched(Table table, Consumer<String> call) {
        return (Table) Proxy.newProxyInstance(
                Table.class.getClassLoader(),
                table instanceof PendingCommits
                        ? new Class<?>[] {Table.class, PendingCommits.class}
                        : new Class<?>[] {Table.class},
                (proxy, method, arguments) -> {
                    call.accept(method.getName());
                    try {
                        return method.invoke(table, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                });
    }
}
