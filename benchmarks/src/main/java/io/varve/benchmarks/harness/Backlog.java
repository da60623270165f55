package io.varve.benchmarks.harness;

import io.varve.embedded.Broker;
import io.varve.embedded.Wait;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Future;
import org.apache.avro.Schema;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * A stretch of a topic that holds a workload as Avro in Confluent's wire format.
 *
 * @param first how many records the topic has before it
 * @param bytes of keys and values
 */
public record Backlog(
        String topic, int partitions, Workload workload, long first, long records, long bytes, Checksum checksum) {
    private static final String LARGEST = "80000000";

    static Backlog fill(
            Broker broker, EmbeddedRegistry registry, String topic, int partitions, Workload workload, long records) {
        broker.createTopic(
                topic,
                partitions,
                Map.of("message.timestamp.after.max.ms", Long.toString(Long.MAX_VALUE), "max.message.bytes", LARGEST));
        return new Backlog(topic, partitions, workload, 0, 0, 0, new Checksum(workload))
                .next(broker, registry, records);
    }

    /** How many records the topic has up to its end. */
    public long end() {
        return first + records;
    }

    Backlog next(Broker broker, EmbeddedRegistry registry, long count) {
        boolean enveloped = workload.inEnvelopes();
        Schema schema = enveloped ? Envelopes.around(workload.schema()) : workload.schema();
        int valueId = registry.register(topic + "-value", schema);
        int keyId = enveloped ? registry.register(topic + "-key", Envelopes.KEY) : 0;
        Checksum sums = new Checksum(workload);
        SplittableRandom random = new SplittableRandom(end());
        Message message = new Message();
        try (Producer<byte[], byte[]> producer =
                broker.producer(Map.of("linger.ms", "200", "max.request.size", LARGEST, "buffer.memory", LARGEST))) {
            for (long row = end(); row < end() + count; row++) {
                byte[] key = null;
                if (enveloped) {
                    workload.columns().get(0).writer().write(row, random, message.begin(keyId));
                    key = message.end();
                    Envelopes.writeHead(message.begin(valueId));
                    workload.write(row, random, message.out, sums);
                    Envelopes.writeTail(row, message.out);
                } else {
                    workload.write(row, random, message.begin(valueId), sums);
                }
                Future<?> sent = producer.send(new ProducerRecord<>(
                        topic, (int) (row % partitions), Workload.millis(row), key, message.end()));
                if (row == end() + count - 1) {
                    Wait.result(sent);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return new Backlog(topic, partitions, workload, end(), count, message.total, sums);
    }

    private static final class Message {
        final ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        final BinaryEncoder out = EncoderFactory.get().binaryEncoder(buffer, null);
        long total;

        BinaryEncoder begin(int id) throws IOException {
            buffer.reset();
            out.writeFixed(new byte[] {0, (byte) (id >> 24), (byte) (id >> 16), (byte) (id >> 8), (byte) id});
            return out;
        }

        byte[] end() throws IOException {
            out.flush();
            total += buffer.size();
            return buffer.toByteArray();
        }
    }
}
