package io.varve.it;

import io.varve.embedded.Wait;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;

/** A topic of {@link Events}. An event's key is its id, and ids take turns on the partitions. */
record Topic(String name, int partitions, String registryUrl, int schemaId) {
    static Topic create(String name, int partitions) {
        return create(name, partitions, Map.of(), Rig.registry());
    }

    static Topic create(String name, int partitions, Map<String, String> settings, EmbeddedRegistry registry) {
        Rig.broker().createTopic(name, partitions, settings);
        return new Topic(name, partitions, registry.url(), registry.register(name + "-value", Events.SCHEMA));
    }

    ProducerRecord<byte[], byte[]> event(long id) {
        byte[] key = Long.toString(id).getBytes(StandardCharsets.UTF_8);
        return new ProducerRecord<>(name, (int) (id % partitions), key, Events.message(schemaId, id));
    }

    /** Sends the events from {@code first} up to, but not including, {@code end}. */
    void send(long first, long end) {
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            send(producer, first, end);
        }
    }

    void send(Producer<byte[], byte[]> producer, long first, long end) {
        List<Future<?>> sent = new ArrayList<>();
        for (long id = first; id < end; id++) {
            sent.add(producer.send(event(id)));
        }
        producer.flush();
        sent.forEach(Wait::result);
    }

    /** Sends other records than events, with no keys. */
    void sendValues(Stream<byte[]> values) {
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            values.forEach(value -> Wait.result(producer.send(new ProducerRecord<>(name, value))));
        }
    }

    void sendText(List<String> values) {
        sendValues(values.stream().map(value -> value.getBytes(StandardCharsets.UTF_8)));
    }

    Map<TopicPartition, Long> endOffsets() {
        Map<TopicPartition, OffsetSpec> request = new HashMap<>();
        IntStream.range(0, partitions).forEach(i -> request.put(new TopicPartition(name, i), OffsetSpec.latest()));
        Map<TopicPartition, Long> offsets = new HashMap<>();
        Wait.result(Rig.broker().admin().listOffsets(request).all())
                .forEach((partition, end) -> offsets.put(partition, end.offset()));
        return offsets;
    }
}
