package io.varve.connector.commit;

import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.ErrantRecordReporter;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What becomes of a record that cannot be written, by Connect's {@code errors.*} settings. A record that is read
 * again, as after a lost commit, is not reported again.
 */
public final class DeadLetterQueue {
    private static final Logger LOG = LoggerFactory.getLogger(DeadLetterQueue.class);
    private static final Future<Void> NOTHING_TO_AWAIT = CompletableFuture.completedFuture(null);

    private final @Nullable ErrantRecordReporter reporter;
    private final boolean tolerant;
    /** The reports that the group has not passed yet, by offset. */
    private final Map<TopicPartition, NavigableMap<Long, Future<Void>>> reported = new HashMap<>();

    public DeadLetterQueue(@Nullable ErrantRecordReporter reporter, boolean tolerant) {
        this.reporter = reporter;
        this.tolerant = tolerant;
    }

    /** Reports the record, or throws if errors are not tolerated. */
    public Future<Void> refuse(SinkRecord record, DataException cause) {
        String message = "Cannot write " + describe(record) + ": " + cause.getMessage();
        if (!tolerant) {
            throw new DataException(
                    message + " To set such records aside and go on, use errors.tolerance=all with"
                            + " errors.deadletterqueue.topic.name.",
                    cause);
        }
        if (reporter == null) {
            LOG.warn("{} It is dropped: set errors.deadletterqueue.topic.name to keep such records.", message);
            return NOTHING_TO_AWAIT;
        }
        return report(reporter, record, new DataException(message, cause));
    }

    /** Sends on a record that was left out on purpose, if there is a queue for it. It is no error. */
    public Future<Void> offer(SinkRecord record, String reason) {
        return tolerant && reporter != null
                ? report(reporter, record, new DataException("Left out " + describe(record) + ": " + reason))
                : NOTHING_TO_AWAIT;
    }

    boolean isTolerant() {
        return tolerant;
    }

    /** Whether this record was reported when it was read before. */
    public boolean has(SinkRecord record) {
        var reports = reported.get(new TopicPartition(record.originalTopic(), record.originalKafkaPartition()));
        return reports != null && reports.containsKey(record.originalKafkaOffset());
    }

    private Future<Void> report(ErrantRecordReporter to, SinkRecord record, DataException cause) {
        return reported.computeIfAbsent(
                        new TopicPartition(record.originalTopic(), record.originalKafkaPartition()),
                        partition -> new TreeMap<>())
                .computeIfAbsent(record.originalKafkaOffset(), offset -> to.report(record, cause));
    }

    /** Forgets the reports of records that this task will not read again. */
    public void forgetBelow(Map<TopicPartition, Long> acknowledged, Set<TopicPartition> assigned) {
        reported.keySet().retainAll(assigned);
        reported.forEach((partition, reports) ->
                reports.headMap(acknowledged.getOrDefault(partition, 0L)).clear());
    }

    static String describe(SinkRecord record) {
        return "the record at offset " + record.originalKafkaOffset() + " of " + record.originalTopic() + "-"
                + record.originalKafkaPartition();
    }
}
