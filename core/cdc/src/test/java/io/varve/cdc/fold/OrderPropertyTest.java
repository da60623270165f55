package io.varve.cdc.fold;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.ModelLog.Kind;
import io.varve.cdc.fold.ModelTable.Logged;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A model database logs a random workload with its real counterpart's positions. A connector sends the log and restarts
 * from earlier changes, and partitions are landed out of step. Batch by batch or at once, the fold must equal the model.
 */
class OrderPropertyTest {
    private static final int SEEDS = Integer.getInteger("seeds", 40);

    /** These positions prove no redelivery, or none within a whole binlog file. */
    private static final Set<Kind> WEAK =
            EnumSet.of(Kind.UNKNOWN, Kind.ORACLE_WITHOUT_COMMIT_SCN, Kind.MARIADB_WITHOUT_OFFSETS);

    /** @param failovers whether a restart may find another server, whose binlog has lower numbers */
    record Scenario(Kind kind, boolean keyed, int partitions, boolean failovers) {
        /** Only a position can place a truncate among the changes of other partitions. */
        boolean truncates() {
            return kind != Kind.MONGODB && (partitions == 1 || !(failovers || WEAK.contains(kind)));
        }
    }

    static Stream<Scenario> scenarios() {
        List<Scenario> scenarios = new ArrayList<>();
        for (Kind kind : Kind.values()) {
            for (int partitions : new int[] {1, 3}) {
                scenarios.add(new Scenario(kind, true, partitions, false));
                if (kind == Kind.MYSQL_GTID || kind == Kind.MARIADB) {
                    scenarios.add(new Scenario(kind, true, partitions, true));
                }
            }
            if (kind != Kind.MONGODB) {
                scenarios.add(new Scenario(kind, false, 1, false));
            }
        }
        return scenarios.stream();
    }

    @ParameterizedTest
    @MethodSource("scenarios")
    void theFoldEqualsTheModel(Scenario scenario) {
        long skipped = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Pipeline pipeline = new Pipeline(scenario, new Random(seed * 7919L + 1));
            boolean restarts = seed % 4 != 0;
            pipeline.run(restarts);
            FoldedTable atOnce = new FoldedTable(pipeline.options)
                    .add(pipeline.partitions.stream().flatMap(List::stream).toList());

            assertThat(atOnce.rows()).as("at once, seed %d", seed).isEqualTo(pipeline.table.rows());
            assertThat(pipeline.folded.rows()).as("in batches, seed %d", seed).isEqualTo(pipeline.table.rows());
            assertThat(atOnce.redelivered).as("skipped, seed %d", seed).isLessThanOrEqualTo(pipeline.resent);
            skipped += atOnce.redelivered;
        }
        if (!WEAK.contains(scenario.kind())) {
            assertThat(skipped).isPositive();
        }
    }

    private static final class Pipeline {
        final FoldOptions options;
        final ModelTable table;
        final FoldedTable folded;
        final List<List<ChangeEvent>> partitions = new ArrayList<>();
        long resent;

        private final Scenario scenario;
        private final Random random;
        private final int[] landed;
        private int next;
        private int furthest;
        private long fileShift = 100_000;

        Pipeline(Scenario scenario, Random random) {
            this.scenario = scenario;
            this.random = random;
            options = new FoldOptions(
                    scenario.keyed() ? List.of("id") : List.of(),
                    scenario.partitions(),
                    FoldOptions.Order.KAFKA,
                    scenario.keyed());
            table = new ModelTable(scenario.kind(), scenario.keyed(), scenario.truncates(), random);
            folded = new FoldedTable(options);
            landed = new int[scenario.partitions()];
            for (int i = 0; i < landed.length; i++) {
                partitions.add(new ArrayList<>());
            }
        }

        void run(boolean restarts) {
            for (int step = 0; step < 40; step++) {
                table.transaction();
                send(random.nextInt(16));
                if (restarts && next > 0 && random.nextInt(5) == 0) {
                    restart();
                }
                if (random.nextInt(3) == 0) {
                    foldSome();
                }
            }
            if (scenario.kind() == Kind.MONGODB) {
                // Until the clock has caught up, changes after it was set back look like a redelivery under way.
                table.closingTransaction();
            }
            send(Integer.MAX_VALUE);
            folded.add(land(true));
        }

        private void foldSome() {
            try {
                folded.add(land(false));
            } catch (FoldException e) {
                // Midway through a redelivery, a patch may not fit the later document. The run stops, and is repeated.
                assertThat(e).hasMessageContaining("partial MongoDB update");
            }
        }

        private void send(int most) {
            for (int i = 0; i < most && next < table.changes.size(); i++, next++) {
                Logged change = table.changes.get(next);
                ChangeEvent event = change.event();
                int partition = change.id() == null ? random.nextInt(landed.length) : change.id() % landed.length;
                List<ChangeEvent> records = partitions.get(partition);
                Coordinates at = new Coordinates(
                        partition,
                        records.size(),
                        onThisServer(event.at().position()),
                        event.at().time());
                records.add(new ChangeEvent(
                        event.op(), at, event.key(), event.oldKey(), event.unchanged(), event.row(), event.patch()));
                resent += next < furthest ? 1 : 0;
            }
            furthest = Math.max(furthest, next);
        }

        private String onThisServer(String position) {
            if (!scenario.failovers()) {
                return position;
            }
            String[] parts = position.split("\\.", -1);
            return SourcePositions.binlog(
                    Long.parseLong(parts[0]) + fileShift, Long.parseLong(parts[1]), Long.parseLong(parts[2]));
        }

        private void restart() {
            int from = Math.max(0, next - random.nextInt(20));
            // With no key, nothing reveals a redelivery that starts among the changes that share the last position.
            boolean revealed = from < next
                    && table.changes.get(from).group()
                            < table.changes.get(furthest - 1).group()
                    && (scenario.kind() == Kind.MARIADB_WITHOUT_OFFSETS || !WEAK.contains(scenario.kind()));
            if (scenario.keyed() || revealed) {
                next = from;
                fileShift -= random.nextInt(3) == 0 ? 1000 : 0;
            }
        }

        private List<ChangeEvent> land(boolean all) {
            List<ChangeEvent> events = new ArrayList<>();
            for (int i = 0; i < landed.length; i++) {
                List<ChangeEvent> records = partitions.get(i);
                int end = all ? records.size() : Math.min(records.size(), landed[i] + random.nextInt(25));
                events.addAll(records.subList(landed[i], end));
                landed[i] = end;
            }
            return events;
        }
    }
}
