package io.varve.benchmarks.harness;

import io.varve.testkit.BareTaskContext;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTask;
import org.apache.kafka.connect.storage.Converter;
import org.apache.kafka.connect.transforms.Transformation;
import org.jspecify.annotations.Nullable;

/** Varve's converter, transform and sink task, called as a worker calls them, with no broker and no worker. */
public final class InProcessTask implements AutoCloseable {
    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    /** Kafka's default for {@code max.poll.records}. */
    private static final int POLL_RECORDS = 500;

    private static final long IDLE_POLL_NANOS = 5_000_000;

    /** Nanoseconds of CPU for a record. {@code commit} is what the sink's other threads spend on files and the log. */
    public record Cost(double converter, double transform, double put, double commit) {
        public double transformAndSink() {
            return transform + put + commit;
        }

        public double total() {
            return converter + transformAndSink();
        }
    }

    private final PluginFolder plugin;
    private final Messages messages;
    private final TopicPartition partition;
    private final Converter keys;
    private final Converter values;
    private final @Nullable Transformation<SinkRecord> transform;
    private final SinkTask task;
    private final Context context = new Context();
    private long offset;

    @SuppressWarnings("unchecked") // A class literal has no type arguments.
    public InProcessTask(
            PluginFolder plugin, Messages messages, Map<String, String> converter, Map<String, String> sink) {
        this.plugin = plugin;
        this.messages = messages;
        partition = new TopicPartition(messages.topic(), 0);
        Thread.currentThread().setContextClassLoader(plugin);
        keys = plugin.create(messages.encoding().converter(), Converter.class);
        keys.configure(converter, true);
        values = plugin.create(messages.encoding().converter(), Converter.class);
        values.configure(converter, false);
        transform = messages.inEnvelopes() ? plugin.create("io.varve.smt.UnwrapDebezium", Transformation.class) : null;
        if (transform != null) {
            transform.configure(Map.of());
        }
        task = plugin.create("io.varve.connector.VarveSinkTask", SinkTask.class);
        task.initialize(context);
        task.start(sink);
        task.open(List.of(partition));
    }

    /** Passes on so many records, and waits until the sink has committed them. They must end one of its commits. */
    public Cost land(long records) {
        Thread.currentThread().setContextClassLoader(plugin);
        Map<Long, Long> before = otherThreadsCpu();
        long converting = 0;
        long transforming = 0;
        long putting = 0;
        for (long end = offset + records; offset < end; ) {
            while (context.paused) {
                pollNothing();
            }
            int count = (int) Math.min(POLL_RECORDS, end - offset);
            byte[] @Nullable [] polled = new byte[2 * count][];
            Arrays.setAll(polled, i -> i % 2 == 0 ? messages.key(offset + i / 2) : messages.value(offset + i / 2));
            long began = THREADS.getCurrentThreadCpuTime();
            List<SinkRecord> batch = convert(polled);
            long converted = THREADS.getCurrentThreadCpuTime();
            if (transform != null) {
                batch.replaceAll(transform::apply);
            }
            long transformed = THREADS.getCurrentThreadCpuTime();
            task.put(batch);
            putting += THREADS.getCurrentThreadCpuTime() - transformed;
            transforming += transformed - converted;
            converting += converted - began;
        }
        Map<TopicPartition, OffsetAndMetadata> consumed = Map.of(partition, new OffsetAndMetadata(offset));
        while (!task.preCommit(consumed).equals(consumed)) {
            pollNothing();
        }
        long committing = otherThreadsCpu().entrySet().stream()
                .mapToLong(thread -> Math.max(0, thread.getValue() - before.getOrDefault(thread.getKey(), 0L)))
                .sum();
        double count = (double) records;
        return new Cost(converting / count, transforming / count, putting / count, committing / count);
    }

    private List<SinkRecord> convert(byte[] @Nullable [] polled) {
        String topic = partition.topic();
        Headers headers = new RecordHeaders();
        List<SinkRecord> batch = new ArrayList<>(POLL_RECORDS);
        for (int i = 0; i < polled.length; i += 2, offset++) {
            SchemaAndValue key = keys.toConnectData(topic, headers, polled[i]);
            SchemaAndValue value = values.toConnectData(topic, headers, polled[i + 1]);
            batch.add(new SinkRecord(
                    topic,
                    partition.partition(),
                    key.schema(),
                    key.value(),
                    value.schema(),
                    value.value(),
                    offset,
                    Workload.millis(offset),
                    TimestampType.CREATE_TIME));
        }
        return batch;
    }

    private void pollNothing() {
        LockSupport.parkNanos(IDLE_POLL_NANOS);
        task.put(List.of());
    }

    /** By thread id. The JIT compiler's and the garbage collector's threads are not among them. */
    private static Map<Long, Long> otherThreadsCpu() {
        Map<Long, Long> nanos = new HashMap<>();
        for (long id : THREADS.getAllThreadIds()) {
            nanos.put(id, THREADS.getThreadCpuTime(id));
        }
        nanos.remove(Thread.currentThread().getId());
        return nanos;
    }

    @Override
    public void close() {
        task.close(List.of(partition));
        task.stop();
        if (transform != null) {
            transform.close();
        }
    }

    private final class Context extends BareTaskContext {
        boolean paused;

        @Override
        public void pause(TopicPartition... partitions) {
            paused = true;
        }

        @Override
        public void resume(TopicPartition... partitions) {
            paused = false;
        }

        @Override
        public Set<TopicPartition> assignment() {
            return Set.of(partition);
        }

        @Override
        public void offset(TopicPartition sought, long target) {
            throw new IllegalStateException("The only writer of a new table has no reason to seek to " + target);
        }
    }
}
