package io.varve.connector;

import io.varve.connector.config.ConverterAdvice;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.task.TaskResources;
import io.varve.connector.task.TaskWriter;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTask;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Passes Connect's calls on to a {@link TaskWriter}. */
public final class VarveSinkTask extends SinkTask {
    /** The connector adds this key to each task's config: Connect does not tell a task its number. */
    static final String TASK_ID = "varve.task.id";

    private static final Logger LOG = LoggerFactory.getLogger(VarveSinkTask.class);

    private final BiFunction<SinkConfig, String, TaskResources> resources;
    private @Nullable TaskWriter sink;

    /** The task's config, until its first record has shown what the converter makes. */
    private @Nullable Map<String, String> awaitingAdvice;

    public VarveSinkTask() {
        this(TaskResources::of);
    }

    VarveSinkTask(BiFunction<SinkConfig, String, TaskResources> resources) {
        this.resources = resources;
    }

    @Override
    public String version() {
        return VarveSinkConnector.VERSION;
    }

    @Override
    public void start(Map<String, String> properties) {
        Map<String, String> settings = new HashMap<>(properties);
        String id = Objects.requireNonNullElse(settings.remove(TASK_ID), "0");
        SinkConfig config = SinkConfig.parse(settings);
        sink = new TaskWriter(config, context, resources.apply(config, id));
        awaitingAdvice = settings;
    }

    @Override
    public void open(Collection<TopicPartition> partitions) {
        sink().open(partitions);
    }

    @Override
    public void put(Collection<SinkRecord> records) {
        if (awaitingAdvice != null && !records.isEmpty()) {
            ConverterAdvice.ofFirstRecord(awaitingAdvice, records.iterator().next())
                    .ifPresent(advice -> LOG.info("{}", advice));
            awaitingAdvice = null;
        }
        sink().put(records);
    }

    @Override
    public Map<TopicPartition, OffsetAndMetadata> preCommit(Map<TopicPartition, OffsetAndMetadata> consumed) {
        Map<TopicPartition, Long> offsets = new HashMap<>();
        consumed.forEach((partition, offset) -> offsets.put(partition, offset.offset()));
        Map<TopicPartition, OffsetAndMetadata> safe = new HashMap<>();
        sink().acknowledgeable(offsets)
                .forEach((partition, offset) -> safe.put(partition, new OffsetAndMetadata(offset)));
        return safe;
    }

    @Override
    public void close(Collection<TopicPartition> partitions) {
        if (sink != null) {
            sink.close(partitions);
        }
    }

    @Override
    public void stop() {
        if (sink != null) {
            sink.close();
            sink = null;
        }
    }

    private TaskWriter sink() {
        return Objects.requireNonNull(sink, "The task is not running");
    }
}
