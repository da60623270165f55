package io.varve.benchmarks.harness;

import io.varve.embedded.ConnectApi;
import io.varve.embedded.Worker;
import io.varve.embedded.WorkerProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** A stock worker in a JVM of its own, measured from outside: by the kernel's counters and the collector's log. */
public final class MeteredWorker implements AutoCloseable {
    private static final Pattern PAUSE = Pattern.compile("Pause .* (\\d+)M->(\\d+)M");

    /** What Kafka's own start script sets. */
    private static final List<String> STOCK_OPTIONS =
            List.of("-XX:+UseG1GC", "-XX:MaxGCPauseMillis=20", "-XX:InitiatingHeapOccupancyPercent=35");

    private final WorkerProcess process;
    private final Path gcLog;

    MeteredWorker(Worker.Builder builder, Path directory, String heap) {
        gcLog = directory.resolve("gc.log");
        List<String> options = new ArrayList<>(STOCK_OPTIONS);
        options.addAll(List.of(
                "-Xms" + heap,
                "-XX:+ExitOnOutOfMemoryError",
                // Otherwise the first use of each page would be charged to whichever round reaches it.
                "-XX:+AlwaysPreTouch",
                // A compiler thread that ended would take its time with it.
                "-XX:-UseDynamicNumberOfCompilerThreads",
                "-XX:+UnlockDiagnosticVMOptions",
                "-XX:+DebugNonSafepoints",
                "-Xlog:gc:file=" + gcLog + "::filecount=0",
                "-Djava.io.tmpdir=" + directory,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"));
        // The benchmark's own classes bring the IdleSink.
        String classPath = Programs.peer("kafka").resolve("kafka") + "/*:"
                + Programs.home().resolve("target/classes");
        process = builder.fork(classPath, heap, options);
    }

    public ConnectApi api() {
        return process.api();
    }

    /** The worker's warnings and errors. */
    public String log() {
        return read(process.log());
    }

    /** Collects the garbage, and starts to measure. */
    public Meter meter() {
        return new Meter();
    }

    /** Runs a full collection, and returns the heap in use after it. */
    public long liveHeapBytes() {
        return collect().stream()
                .filter(pause -> pause.group().contains("Pause Full"))
                .mapToLong(pause -> bytes(pause, 2))
                .reduce(0, (earlier, later) -> later);
    }

    /** Starts a flight recording, which {@link #stopProfile} writes out. */
    public void startProfile() {
        jcmd("JFR.start name=benchmark settings=profile jdk.ExecutionSample#period=2ms");
    }

    public void stopProfile(Path file) {
        jcmd("JFR.stop name=benchmark filename=\"" + file.toAbsolutePath() + "\"");
    }

    /** A stretch of the worker's life. */
    public final class Meter {
        private final int firstPause = collect().size() - 1;
        private final CpuTimes before = CpuTimes.of(process.pid());
        private final long start = System.nanoTime();

        private Meter() {}

        public Usage stop() {
            double seconds = (System.nanoTime() - start) / 1e9;
            CpuTimes after = CpuTimes.of(process.pid());
            List<MatchResult> pauses = collect();
            long allocated = 0;
            long peak = 0;
            for (int i = firstPause + 1; i < pauses.size(); i++) {
                allocated += bytes(pauses.get(i), 1) - bytes(pauses.get(i - 1), 2);
                peak = Math.max(peak, bytes(pauses.get(i), 2));
            }
            double jit = after.jit() - before.jit();
            return new Usage(
                    seconds,
                    after.process() - before.process() - jit,
                    after.gc() - before.gc(),
                    jit,
                    after.machine() - before.machine(),
                    allocated,
                    peak);
        }
    }

    /** Runs a full collection, and returns all pauses so far, with the heap's use before and after each. */
    private List<MatchResult> collect() {
        jcmd("GC.run");
        return PAUSE.matcher(read(gcLog)).results().toList();
    }

    private static long bytes(MatchResult pause, int group) {
        return Long.parseLong(pause.group(group)) << 20;
    }

    private void jcmd(String command) {
        Path jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd");
        Programs.run(List.of(jcmd.toString(), "-J-Xmx32m", Long.toString(process.pid()), command));
    }

    private static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        process.kill();
    }
}
