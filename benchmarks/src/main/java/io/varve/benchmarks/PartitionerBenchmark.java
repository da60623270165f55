package io.varve.benchmarks;

import com.sun.management.ThreadMXBean;
import io.varve.connector.partition.RecordPartitioner;
import io.varve.table.layout.Partitioning;
import java.lang.management.ManagementFactory;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;

/** The CPU time and the allocation of finding a record's directory, once the directory has been seen. */
public final class PartitionerBenchmark {
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private static final int RECORDS = 2000;
    private static final int PASSES = 200;
    private static final int ROUNDS = 10;
    private static final List<String> LAYOUTS = List.of(
            "dt=date($timestamp)",
            "year(micros), month(micros), day(micros), hour(micros)",
            "dt=date(micros), country",
            "dt=date(micros), hour(micros), country, bucket(16, id)",
            "dt=date(text)");

    private PartitionerBenchmark() {}

    public static void main(String[] arguments) {
        SinkRecord[] records = records();
        System.out.println("ns/record  bytes/record  partition.by");
        for (String layout : LAYOUTS) {
            RecordPartitioner partitioner = new RecordPartitioner("t", Partitioning.parse(layout, "Europe/Berlin"), Partitioning.MAX_PATH_BYTES, true);
            long nanos = Long.MAX_VALUE;
            long bytes = Long.MAX_VALUE;
            for (int round = 0; round < ROUNDS; round++) {
                long bytesBefore = THREADS.getCurrentThreadAllocatedBytes();
                long nanosBefore = THREADS.getCurrentThreadCpuTime();
                for (int pass = 0; pass < PASSES; pass++) {
                    partition(partitioner, records);
                }
                nanos = Math.min(nanos, THREADS.getCurrentThreadCpuTime() - nanosBefore);
                bytes = Math.min(bytes, THREADS.getCurrentThreadAllocatedBytes() - bytesBefore);
            }
            double count = (double) RECORDS * PASSES;
            System.out.printf("%9.1f  %12.1f  %s%n", nanos / count, bytes / count, layout);
        }
    }

    private static void partition(RecordPartitioner partitioner, SinkRecord[] records) {
        for (SinkRecord record : records) {
            if (partitioner.directory(record, 0).isEmpty()) {
                throw new IllegalStateException("no directory");
            }
        }
    }

    /** Times are spread at random over three hours, so that the directory changes with most records. */
    private static SinkRecord[] records() {
        Schema schema = SchemaBuilder.struct()
                .field("id", Schema.INT64_SCHEMA)
                .field("country", Schema.STRING_SCHEMA)
                .field("micros", SchemaBuilder.int64().name("io.debezium.time.MicroTimestamp").build())
                .field("text", Schema.STRING_SCHEMA)
                .build();
        Random random = new Random(1);
        SinkRecord[] records = new SinkRecord[RECORDS];
        for (int i = 0; i < records.length; i++) {
            Instant time = Instant.parse("2026-12-25T09:00:00Z").plusMillis(random.nextInt(3 * 3_600_000));
            Struct row = new Struct(schema)
                    .put("id", random.nextLong())
                    .put("country", "C" + random.nextInt(20))
                    .put("micros", time.toEpochMilli() * 1000)
                    .put("text", time.toString());
            records[i] = new SinkRecord("t", 0, null, null, schema, row, i, time.toEpochMilli(), TimestampType.CREATE_TIME);
        }
        return records;
    }
}
