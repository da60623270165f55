package io.varve.it;

import io.varve.embedded.Wait;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import org.apache.kafka.clients.producer.Producer;

/** Sends about 100 events a second to a topic. */
final class SteadyFeed implements AutoCloseable {
    private static final int BATCH = 25;

    private final FutureTask<Long> sender;
    private volatile boolean stopping;

    SteadyFeed(Topic topic, long firstId) {
        sender = new FutureTask<>(() -> feed(topic, firstId));
        new Thread(sender, "feed-" + topic.name()).start();
    }

    /** Returns the id after the last one sent. */
    long stop() {
        stopping = true;
        return Wait.result(sender);
    }

    @Override
    public void close() {
        stop();
    }

    private long feed(Topic topic, long firstId) {
        long sent = firstId;
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            while (!stopping) {
                topic.send(producer, sent, sent + BATCH);
                sent += BATCH;
                Wait.sleep(Duration.ofMillis(250));
            }
        }
        return sent;
    }
}
