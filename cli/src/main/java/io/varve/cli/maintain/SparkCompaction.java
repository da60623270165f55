package io.varve.cli.maintain;

import io.varve.cli.Lake;
import io.varve.cli.Varve;
import io.varve.command.CommandException;
import io.varve.command.Exit;
import io.varve.command.Termination;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs {@code varve compact} through the launcher script, since Spark needs a JVM of its own. */
final class SparkCompaction {
    private static final int STOP_SECONDS = 10;

    private SparkCompaction() {}

    /**
     * Compacts some tables of a lake in one job, whose output goes to this process's.
     *
     * @param tables their names; the empty name stands for the lake's own directory
     * @return the job's exit code
     */
    static int run(Lake lake, List<String> tables) throws IOException, InterruptedException {
        String script = Varve.script()
                .orElseThrow(
                        () -> new CommandException(
                                Exit.FAILED,
                                "Compaction needs Spark, which only the varve script can start. Run maintain through it, or add --no-compact."));
        ProcessBuilder job =
                new ProcessBuilder("sh", script, "compact", lake.store().url()).inheritIO();
        tables.forEach(name -> job.command().add("--table=" + name));
        // Settings may be secrets, which other users could read in a command line.
        lake.settings().forEach((key, value) -> {
            String variable = "VARVE_SETTING_" + job.command().size();
            job.environment().put(variable, value);
            job.command().add("--set=" + key + "=${env:" + variable + "}");
        });

        Process process = job.start();
        Thread stopper = new Thread(() -> stop(process), "varve-stop-compaction");
        try {
            Runtime.getRuntime().addShutdownHook(stopper);
            int code = process.waitFor();
            Runtime.getRuntime().removeShutdownHook(stopper);
            return code;
        } finally {
            stop(process);
            Termination.stopHereIfUnderWay();
        }
    }

    /** Waits for the job's end, so that nothing of it is left running when this process has gone. */
    private static void stop(Process job) {
        List<ProcessHandle> processes =
                Stream.concat(Stream.of(job.toHandle()), job.descendants()).toList();
        processes.forEach(ProcessHandle::destroy);
        job.onExit().completeOnTimeout(job, STOP_SECONDS, TimeUnit.SECONDS).join();
        processes.forEach(ProcessHandle::destroyForcibly);
    }
}
