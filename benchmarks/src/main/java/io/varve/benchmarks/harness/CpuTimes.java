package io.varve.benchmarks.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** The CPU seconds that a JVM, two groups of its threads, and the whole machine have used, from {@code /proc}. */
public record CpuTimes(double process, double gc, double jit, double machine) {
    private static final double TICKS_A_SECOND = 100;

    public static CpuTimes of(long pid) {
        Path process = Path.of("/proc", Long.toString(pid));
        double gc = 0;
        double jit = 0;
        try (DirectoryStream<Path> threads = Files.newDirectoryStream(process.resolve("task"))) {
            for (Path thread : threads) {
                String stat = readUnlessEnded(thread.resolve("stat"));
                if (stat.contains(" CompilerThre") || stat.contains("(Sweeper")) {
                    jit += seconds(stat);
                } else if (stat.contains("(GC Thread") || stat.contains("(G1 ") || stat.contains("(VM Thread")) {
                    gc += seconds(stat);
                }
            }
            return new CpuTimes(seconds(Files.readString(process.resolve("stat"))), gc, jit, machineSeconds());
        } catch (IOException e) {
            throw new UncheckedIOException(
                    "Cannot read " + process + ": the worker has ended, or this is not Linux", e);
        }
    }

    private static String readUnlessEnded(Path stat) {
        try {
            return Files.readString(stat);
        } catch (IOException ended) {
            return "";
        }
    }

    /** User and system time are fields 14 and 15. The second field is a name in brackets, which can hold spaces. */
    private static double seconds(String stat) {
        String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
        return (Long.parseLong(fields[11]) + Long.parseLong(fields[12])) / TICKS_A_SECOND;
    }

    /** The first line has the ticks of user, nice, system, idle, iowait, irq and softirq. */
    private static double machineSeconds() throws IOException {
        String[] fields = Files.readAllLines(Path.of("/proc/stat")).get(0).split(" +", -1);
        long busy = 0;
        for (int field : new int[] {1, 2, 3, 6, 7}) {
            busy += Long.parseLong(fields[field]);
        }
        return busy / TICKS_A_SECOND;
    }
}
