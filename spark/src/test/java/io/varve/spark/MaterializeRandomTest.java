package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.spark.jobs.JobContext;
import io.varve.spark.materialize.Materialize;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A random workload is landed in pieces, with partitions that lag one another and compactions between. After each piece
 * an incremental run must equal a full one, and in the end the database.
 */
class MaterializeRandomTest {
    private static final int SEEDS = Integer.getInteger("seeds", 1);

    /** @param lacking the added columns that the source does not have */
    record Kind(String format, int partitions, boolean keyed, boolean onSpark, List<String> lacking) {
        static Kind of(String format, int partitions, boolean keyed, String... lacking) {
            return new Kind(format, partitions, keyed, false, List.of(lacking));
        }
    }

    @TempDir
    Path dir;

    static Stream<Arguments> workloads() {
        return Stream.of(
                        Kind.of("parquet", 1, true),
                        Kind.of("parquet", 3, true),
                        Kind.of("delta", 2, true),
                        Kind.of("avro", 1, false),
                        Kind.of("json", 3, false),
                        Kind.of("parquet", 3, true, "__kafka_partition"),
                        Kind.of("parquet", 2, true, "__kafka_partition", "__kafka_offset"),
                        new Kind("parquet", 3, true, true, List.of()))
                .flatMap(kind ->
                        LongStream.range(0, kind.onSpark() ? 1 : SEEDS).mapToObj(seed -> Arguments.of(kind, seed)));
    }

    @ParameterizedTest
    @MethodSource("workloads")
    void incrementalRunsEqualFullOnesAndTheDatabase(Kind kind, long seed) {
        Random random = new Random(31 * seed + kind.toString().hashCode());
        TestTable source = TestTable.create(dir.resolve("changes"), kind.format(), "shelf");
        ChangeTopic topic = new ChangeTopic(
                source, kind.partitions(), kind.keyed(), kind.lacking().toArray(String[]::new));
        Database database = new Database(topic)
                .withTombstones(kind.keyed() && kind.lacking().isEmpty() && kind.partitions() != 2);
        TestTable current = TestTable.at(dir.resolve("current"), source.address.format());
        TestTable full = TestTable.at(dir.resolve("full"), "directory");
        database.insert(0, "first").topic.landAll();

        int rounds = kind.onSpark() ? 3 : 12;
        for (int round = 0; round <= rounds; round++) {
            for (int i = random.nextInt(200 / rounds); i >= 0; i--) {
                // A keyless event that is sent again to another partition cannot be told from a new one.
                database.change(random, kind.keyed() || kind.partitions() == 1);
            }
            if (round == rounds || random.nextBoolean()) {
                topic.landAll();
            } else {
                for (int partition = 0; partition < kind.partitions(); partition++) {
                    topic.land(partition, random.nextInt(12 / kind.partitions()));
                }
            }
            if (round == rounds / 2) {
                source.run("compact", "--grace", "0").succeeded();
            }
            materialize(source, current, false, kind.onSpark());
            materialize(source, full, true, false);
            assertThat(rows(current)).as("after round %d", round).isEqualTo(rows(full));
        }
        assertThat(rows(current)).isEqualTo(database.rows());
        current.assertSound();
    }

    /** Files of four rows, so that there are several. */
    private static void materialize(TestTable source, TestTable target, boolean full, boolean onSpark) {
        Materialize.Options options = new Materialize.Options(
                List.of(),
                List.of(),
                null,
                full,
                false,
                full ? Map.of() : Map.of("file.target.bytes", "512"),
                onSpark ? 0 : Materialize.LOCAL_BYTES);
        JobContext context = new JobContext(LocalSpark::session, address -> address.open(), line -> {});
        new Materialize(context, source.address, target.address, options).run();
    }

    static List<String> rows(TestTable table) {
        return table.query("SELECT * EXCLUDE (filename) FROM t").stream()
                .sorted()
                .toList();
    }
}
