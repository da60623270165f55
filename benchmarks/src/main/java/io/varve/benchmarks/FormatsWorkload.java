package io.varve.benchmarks;

import io.varve.benchmarks.harness.Checksum;
import io.varve.benchmarks.harness.Workload;
import io.varve.common.UserException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.SplittableRandom;
import org.apache.avro.Schema;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;

/** A workload's rows as Avro binary, end to end in one array as the sink buffers them. */
final class FormatsWorkload {
    final String name;
    final Schema schema;
    final int rows;
    final int rowsAFile;
    final byte[] bytes;

    /** Where each row starts, and then where the last one ends. */
    final int[] starts;

    private FormatsWorkload(String name, Workload workload, int rows, int rowsAFile) throws IOException {
        this.name = name;
        this.schema = workload.schema();
        this.rows = rows;
        this.rowsAFile = rowsAFile;
        ByteArrayOutputStream buffer = new ByteArrayOutputStream();
        Encoder out = EncoderFactory.get().directBinaryEncoder(buffer, null);
        SplittableRandom random = new SplittableRandom(1);
        Checksum checksum = new Checksum(workload);
        starts = new int[rows + 1];
        for (int row = 0; row < rows; row++) {
            workload.write(row, random, out, checksum);
            starts[row + 1] = buffer.size();
        }
        bytes = buffer.toByteArray();
    }

    static FormatsWorkload named(String name) throws IOException {
        return switch (name) {
            case "events" -> new FormatsWorkload(name, Workload.events(), 500_000, 500_000);
            case "orders" -> new FormatsWorkload(name, Workload.envelopes(), 500_000, 500_000);
            case "wide" -> new FormatsWorkload(name, Workload.wide(), 40_000, 40_000);
            case "small" -> new FormatsWorkload(name, Workload.events(), 100_000, 1_000);
            default -> throw new UserException("No workload '" + name + "'; use events, orders, wide or small");
        };
    }
}
