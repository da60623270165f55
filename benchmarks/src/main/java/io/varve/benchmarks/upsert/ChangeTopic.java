package io.varve.benchmarks.upsert;

import io.varve.benchmarks.harness.Envelopes;
import io.varve.benchmarks.harness.Testbed;
import io.varve.embedded.Wait;
import io.varve.row.binary.AvroOutput;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** The topic to which Debezium would send the updates of {@link Orders}, as Avro in Confluent's wire format. */
final class ChangeTopic implements AutoCloseable {
    static final Schema ENVELOPE = Envelopes.around(Orders.SCHEMA);

    private static final Schema KEY =
            SchemaBuilder.record("Key").fields().requiredString("id").endRecord();

    private final Testbed testbed;
    private final String name;
    private final Orders orders;
    private final int keyId;
    private final int valueId;
    private final Producer<byte[], byte[]> producer;
    private final AvroOutput message = new AvroOutput();
    private final Encoder envelope = EncoderFactory.get().directBinaryEncoder(message, null);
    private final long[] ends = new long[Orders.PARTITIONS];

    ChangeTopic(Testbed testbed, String name, int keys) {
        this.testbed = testbed;
        this.name = name;
        orders = new Orders(keys);
        testbed.broker().createTopic(name, Orders.PARTITIONS);
        keyId = testbed.registry().register(name + "-key", KEY);
        valueId = testbed.registry().register(name + "-value", ENVELOPE);
        producer = testbed.broker().producer(Map.of("linger.ms", "20", "batch.size", "262144"));
    }

    String name() {
        return name;
    }

    Orders orders() {
        return orders;
    }

    /** The offset of each partition's next record. */
    List<Long> ends() {
        return Arrays.stream(ends).boxed().toList();
    }

    /** Sends so many updates, and waits until the broker has them. */
    void fill(int updates) {
        for (int i = 0; i < updates; i++) {
            send();
        }
        producer.flush();
    }

    /** Sends one update, and returns its partition. */
    @SuppressWarnings("FutureReturnValueIgnored") // A sink would never reach the end of a topic that lost a record.
    int send() {
        int key = orders.update();
        begin(keyId);
        message.writeString(Orders.id(key));
        byte[] kafkaKey = message.toArray();
        begin(valueId);
        try {
            Envelopes.writeHead(envelope);
            Orders.write(key, orders.revision(key), message);
            // Every third of the envelopes is a create's.
            Envelopes.writeTail(3L * orders.updates() + 1, envelope);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        int partition = Orders.partitionOf(key);
        producer.send(new ProducerRecord<>(name, partition, kafkaKey, message.toArray()));
        ends[partition]++;
        return partition;
    }

    private void begin(int schemaId) {
        message.clear();
        message.write(0);
        message.writeIntLE(Integer.reverseBytes(schemaId));
    }

    @Override
    public void close() {
        producer.close();
        Wait.result(testbed.broker().admin().deleteTopics(List.of(name)).all());
    }
}
