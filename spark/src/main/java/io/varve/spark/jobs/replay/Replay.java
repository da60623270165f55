package io.varve.spark.jobs.replay;

import static org.apache.spark.sql.functions.col;

import io.varve.cdc.KafkaColumns;
import io.varve.common.Quantities;
import io.varve.common.UserException;
import io.varve.spark.data.Commits;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.FileOrder;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.Tasks;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.ReadableTable;
import io.varve.spark.jobs.Summary;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.file.DataFile;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * Sends a table's rows to a topic as Confluent-wire Avro, at least once.
 *
 * <p>All rows of one source partition go through one task, in the order of their offsets, so each key keeps its order.
 * A task that Spark runs again starts over, which repeats records but leaves each key's last one last. That would not
 * hold for two attempts at once, so speculation must be off.
 */
public final class Replay {
    /**
     * @param producer the settings of Kafka's producer
     * @param registry the settings of the registry's client
     * @param where an SQL condition on rows
     * @param directories an SQL condition on directories
     * @param from the least record timestamp
     * @param to the record timestamp to stop before
     * @param avroKeys whether a key that is text or bytes is sent as Avro too, and not as it is
     * @param tombstones whether a row with {@code __deleted} gets a null value
     * @param newTimestamps whether records get the time of sending
     */
    public record Options(
            String topic,
            Map<String, String> producer,
            Map<String, String> registry,
            @Nullable String where,
            @Nullable String directories,
            @Nullable Instant from,
            @Nullable Instant to,
            boolean avroKeys,
            boolean tombstones,
            boolean newTimestamps) {}

    private final JobContext context;
    private final TableAddress address;
    private final Options options;

    public Replay(JobContext context, TableAddress address, Options options) {
        this.context = context;
        this.address = address;
        this.options = options;
    }

    public Summary run() {
        int partitions = partitionsOfTopic();
        // Refuses a wrong setting before any task has sent a record.
        new ProducerConfig(RecordSender.producerSettings(options.producer()));
        Table table = context.tables().apply(address);
        CommittedFiles committed = CommittedFiles.of(address, table, Commits.retrying(() -> table.snapshot("")));
        Snapshot snapshot = committed.snapshot();

        Optional<TableShape> read = ReadableTable.shape(context, address, snapshot.state(), snapshot.dataFiles());
        if (read.isEmpty()) {
            return Summary.of("no rows to replay");
        }
        TableShape shape = read.get();
        List<DataFile> files = context.inDirectories(shape, snapshot.dataFiles(), options.directories()).stream()
                .sorted(FileOrder.WRITTEN)
                .toList();
        committed.requireWhole(files, context.spark());
        Dataset<Row> rows = ordered(shape, files);
        RecordFields layout =
                RecordFields.register(shape.schema(), snapshot.state().key(), options, partitions);
        context.progress().accept(address + ": sending the rows of " + Quantities.count(files.size(), "file"));
        Map<String, String> producer = Map.copyOf(options.producer());
        long sent = Tasks.run(rows, part -> RecordSender.send(part, layout, producer)).stream()
                .mapToLong(Long::longValue)
                .sum();
        List<String> notes = new ArrayList<>();
        if (!layout.hasKey()) {
            notes.add("The table has no " + KafkaColumns.KEY + " and no key columns, so the records have no key.");
        }
        if (snapshot.files().stream().anyMatch(DataFile::isSideFile)) {
            notes.add("The .keys and .headers files were not read.");
        }
        return new Summary("sent " + Quantities.count(sent, "record") + " to " + options.topic(), notes, List.of());
    }

    /** Only {@link TableFrames#ROW}, in the order of sending. */
    private Dataset<Row> ordered(TableShape shape, List<DataFile> files) {
        SparkSession spark = context.spark().get();
        String condition = condition(shape);
        List<String> streams = Stream.of(KafkaColumns.TOPIC, KafkaColumns.PARTITION)
                .filter(name -> shape.column(KafkaColumns.PARTITION).isPresent()
                        && shape.column(name).isPresent())
                .toList();
        List<String> order = new ArrayList<>(streams);
        if (!streams.isEmpty() && shape.column(KafkaColumns.OFFSET).isPresent()) {
            order.add(KafkaColumns.OFFSET);
        }
        order.addAll(List.of(TableFrames.FILE, TableFrames.POSITION));
        Set<String> columns = new LinkedHashSet<>(order);
        columns.addAll(Sql.columnsOf(spark, shape, condition));
        columns.add(TableFrames.ROW);
        Dataset<Row> rows = TableFrames.read(
                        spark, shape, TableFrames.group(files, shape.targetBytes()), List.copyOf(columns))
                .where(condition);
        rows = streams.isEmpty() ? rows.repartition(1) : rows.repartition(columns(streams));
        return rows.sortWithinPartitions(columns(order)).select(TableFrames.ROW);
    }

    private static Column[] columns(List<String> names) {
        return names.stream().map(name -> col(name)).toArray(Column[]::new);
    }

    private String condition(TableShape shape) {
        if ((options.from() != null || options.to() != null)
                && shape.column(KafkaColumns.TIMESTAMP).isEmpty()) {
            throw new UserException(address + " has no column " + KafkaColumns.TIMESTAMP
                    + ", which --from and --to go by. Use --directories or --where.");
        }
        String condition = options.where() == null ? "true" : "(" + options.where() + "\n)";
        if (options.from() != null) {
            condition += " AND " + KafkaColumns.TIMESTAMP + " >= timestamp_millis("
                    + options.from().toEpochMilli() + ")";
        }
        if (options.to() != null) {
            condition += " AND " + KafkaColumns.TIMESTAMP + " < timestamp_millis("
                    + options.to().toEpochMilli() + ")";
        }
        return condition;
    }

    /** Also finds a wrong address or password before anything is read. */
    private int partitionsOfTopic() {
        Map<String, Object> settings = RecordSender.clientSettings(options.producer());
        settings.putIfAbsent("default.api.timeout.ms", settings.getOrDefault("request.timeout.ms", "30000"));
        try (Admin admin = Admin.create(settings)) {
            return admin.describeTopics(List.of(options.topic()))
                    .allTopicNames()
                    .toCompletionStage()
                    .toCompletableFuture()
                    .join()
                    .values()
                    .iterator()
                    .next()
                    .partitions()
                    .size();
        } catch (CompletionException e) {
            if (e.getCause() instanceof UnknownTopicOrPartitionException) {
                throw new UserException("There is no topic " + options.topic() + ". Create it first.", e);
            }
            throw new KafkaException(
                    "Cannot look up the topic " + options.topic() + " at " + settings.get("bootstrap.servers") + ": "
                            + Objects.requireNonNullElse(e.getCause(), e).getMessage(),
                    e.getCause());
        }
    }
}
