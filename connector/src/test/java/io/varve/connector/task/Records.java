package io.varve.connector.task;

import java.time.Instant;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;

/** Records for the sink's tests. A record's {@code id} is its offset. */
final class Records {
    static final TopicPartition CLICKS = new TopicPartition("clicks", 0);
    static final long NOON = Instant.parse("2020-03-01T12:00:00Z").toEpochMilli();
    static final Schema CLICK = SchemaBuilder.struct()
            .field("id", Schema.INT64_SCHEMA)
            .field("page", Schema.OPTIONAL_STRING_SCHEMA)
            .build();

    private Records() {}

    static List<SinkRecord> clicks(long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(offset -> click(CLICKS, offset, NOON + offset, "home"))
                .toList();
    }

    static SinkRecord click(TopicPartition partition, long offset, long timestamp, String page) {
        return record(
                partition,
                offset,
                timestamp,
                CLICK,
                new Struct(CLICK).put("id", offset).put("page", page));
    }

    static SinkRecord record(TopicPartition partition, long offset, long timestamp, Schema schema, Object value) {
        return new SinkRecord(
                partition.topic(),
                partition.partition(),
                null,
                null,
                schema,
                value,
                offset,
                timestamp,
                TimestampType.CREATE_TIME);
    }
}
