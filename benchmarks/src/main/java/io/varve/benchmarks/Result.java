package io.varve.benchmarks;

import java.util.Locale;

/** One round of one sink, which is one line of {@code results.csv}. */
record Result(
        String workload,
        String sink,
        String heap,
        long records,
        double seconds,
        double cpuSeconds,
        double gcSeconds,
        double jitSeconds,
        double machineCpuSeconds,
        long allocatedBytes,
        long peakHeapBytes,
        long bytesWritten,
        long files,
        long requests) {

    static final String HEADER = "workload,sink,heap,records,seconds,cpu_seconds,gc_seconds,jit_seconds,"
            + "machine_cpu_seconds,allocated_bytes,peak_heap_bytes,bytes_written,files,requests";

    static Result parse(String line) {
        String[] cells = line.split(",", -1);
        return new Result(
                cells[0],
                cells[1],
                cells[2],
                Long.parseLong(cells[3]),
                Double.parseDouble(cells[4]),
                Double.parseDouble(cells[5]),
                Double.parseDouble(cells[6]),
                Double.parseDouble(cells[7]),
                Double.parseDouble(cells[8]),
                Long.parseLong(cells[9]),
                Long.parseLong(cells[10]),
                Long.parseLong(cells[11]),
                Long.parseLong(cells[12]),
                Long.parseLong(cells[13]));
    }

    String line() {
        return String.format(
                Locale.ROOT,
                "%s,%s,%s,%d,%.2f,%.2f,%.2f,%.2f,%.2f,%d,%d,%d,%d,%d",
                workload,
                sink,
                heap,
                records,
                seconds,
                cpuSeconds,
                gcSeconds,
                jitSeconds,
                machineCpuSeconds,
                allocatedBytes,
                peakHeapBytes,
                bytesWritten,
                files,
                requests);
    }

    /** CPU seconds for a million records. */
    double cost() {
        return forAMillion(cpuSeconds);
    }

    double forAMillion(double total) {
        return total * 1e6 / records;
    }
}
