package io.varve.spark.materialize;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.cdc.fold.FoldOptions;
import io.varve.spark.data.TableShape;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.layout.LevelSource;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.Serializable;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The source, and what its columns let a run know.
 *
 * @param asOf the time of the last events to take, if not all
 */
record ChangeTable(
        TableShape shape,
        TargetColumns columns,
        FoldOptions fold,
        boolean partialSnapshots,
        @Nullable Instant asOf) implements Serializable {

    /** Directories by these never part the changes of one row that share a commit, but by time. */
    private static final Set<LevelSource.Kind> ORDERLY = Set.of(
            LevelSource.Kind.KEY,
            LevelSource.Kind.TIMESTAMP,
            LevelSource.Kind.NOW,
            LevelSource.Kind.TOPIC,
            LevelSource.Kind.PARTITION);

    /** @throws TableException if the table's rows cannot give the database's */
    static ChangeTable of(TableShape shape, TableState state, Materialize.Options options) {
        requireOneTopic(shape, state);
        TargetColumns columns =
                TargetColumns.of(shape, options.key().isEmpty() ? state.key() : options.key(), options.excluded());
        Set<String> kafkaKey = state.key().stream()
                .map(name -> TargetColumns.find(name, columns.data()).orElse(name))
                .collect(Collectors.toSet());
        int partitions = state.sources().size();
        boolean keyedInKafka = !columns.isKeyless() && kafkaKey.equals(Set.copyOf(columns.key()));
        FoldOptions fold = new FoldOptions(columns.key(), partitions, order(shape, partitions), keyedInKafka);
        ChangeTable table = new ChangeTable(shape, columns, fold, options.partialSnapshots(), options.asOf());
        table.requireEnough();
        return table;
    }

    boolean has(String column) {
        return shape.column(column).isPresent();
    }

    /** Whether each row tells its Kafka partition and offset. */
    boolean kafkaOrder() {
        return fold.kafkaOrder();
    }

    /** What, beside the events, decides the target's rows. A run goes on only from one with the same. */
    String recipe() {
        return List.of(columns.key(), columns.excluded(), kafkaOrder(), partialSnapshots, Objects.toString(asOf, "now"))
                .toString();
    }

    /** What the user should know of a table that says less than it could. */
    List<String> cautions() {
        List<String> cautions = new ArrayList<>();
        if (!has(ChangeColumns.OP) && !has(ChangeColumns.DELETED)) {
            cautions.add("The source has neither __op nor __deleted, so no row is ever deleted.");
        } else if (!has(ChangeColumns.POSITION)) {
            cautions.add("The source has no __position, so truncates, repeated snapshots and events that were sent"
                    + " twice are not detected. io.varve.smt.UnwrapDebezium writes it when"
                    + " none of Debezium's keys is set.");
        } else if (columns.isKeyless() && !kafkaOrder()) {
            cautions.add("The source has no key and no Kafka offsets, so an event that was sent twice counts twice.");
        }
        return cautions;
    }

    private void requireEnough() {
        if (columns.isKeyless() && !has(ChangeColumns.OP)) {
            throw new TableException(shape.address() + " has no key in its log and no __op column, so it does not"
                    + " look like change events. Give --key to keep the last row of each key.");
        } else if (asOf != null
                && !has(KafkaColumns.TIMESTAMP)
                && ChangeColumns.TIMES.stream().noneMatch(this::has)) {
            throw new TableException(shape.address() + " has neither __source_ts nor " + KafkaColumns.TIMESTAMP
                    + ", so --as-of cannot tell when a change was made.");
        } else if (fold.order() == FoldOptions.Order.FILE && !has(ChangeColumns.POSITION)) {
            throw new TableException(shape.address() + " has neither " + KafkaColumns.OFFSET + " nor __position, and"
                    + " the changes of one row can be in different directories, so their"
                    + " order is unknown. Land the topic again with"
                    + " metadata.columns=partition,offset.");
        }
    }

    private static FoldOptions.Order order(TableShape shape, int partitions) {
        if (shape.column(KafkaColumns.OFFSET).isPresent()) {
            return partitions == 1 || shape.column(KafkaColumns.PARTITION).isPresent()
                    ? FoldOptions.Order.KAFKA
                    : FoldOptions.Order.ROW;
        }
        return shape.partitioning().levels().stream()
                        .allMatch(level -> ORDERLY.contains(level.source().kind()))
                ? FoldOptions.Order.ROW
                : FoldOptions.Order.FILE;
    }

    private static void requireOneTopic(TableShape shape, TableState state) {
        List<String> topics = state.sources().entrySet().stream()
                .filter(source -> source.getValue().nextOffset() != Progress.NONE)
                .map(Map.Entry::getKey)
                .map(ChangeTable::topic)
                .distinct()
                .sorted()
                .toList();
        if (topics.size() > 1) {
            throw new TableException(shape.address() + " holds several topics (" + String.join(", ", topics)
                    + "), and nothing orders the changes of one against another's. Land each in a table of its own.");
        }
    }

    private static String topic(SourcePartition source) {
        return source.sourceId().isEmpty() ? source.topic() : source.sourceId() + ":" + source.topic();
    }
}
