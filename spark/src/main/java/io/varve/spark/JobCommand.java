package io.varve.spark;

import io.varve.command.Exit;
import io.varve.command.Termination;
import io.varve.command.spark.JobOptions;
import io.varve.common.UserException;
import io.varve.formats.FileProperties;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Summary;
import io.varve.table.Tables;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine;

/** Takes a job from its parsed options to its exit code: the settings, the Spark session, the tables and the output. */
abstract class JobCommand<O extends JobOptions> {
    final O options;
    private final CommandLine command;

    JobCommand(O options) {
        this.options = options;
        this.command = options.spec.commandLine();
    }

    /** Runs the job, passing each table's summary to {@link #print}, and returns the exit code. */
    abstract int run(JobContext context, Map<String, String> settings);

    /** The keys that the job takes from {@code --set}, besides the stores' and the file options. */
    Set<String> keys() {
        return Set.of();
    }

    /** Whether the job takes a key of a family that {@link #keys} cannot list. */
    boolean reads(String key) {
        return false;
    }

    /** Sets what the job needs of Spark, before it starts. */
    void configure(LazySession spark) {}

    /** Returns the exit code. */
    final int runOn(LazySession spark) {
        Set<String> keys = new HashSet<>(FileProperties.KEYS);
        keys.addAll(Set.of(TableShape.TARGET_BYTES, CommittedFiles.FAIL_ON_DATA_LOSS));
        keys.addAll(keys());
        Map<String, String> given = options.store.resolve(keys, this::reads);
        spark.properties().putIfAbsent("spark.app.name", options.spec.qualifiedName());
        if (options.verbose) {
            spark.properties().put("spark.log.level", "INFO");
        }
        configure(spark);
        Supplier<SparkSession> session = () -> {
            HadoopSettings.forHadoop(given).forEach(spark.get().sparkContext().hadoopConfiguration()::set);
            return spark.get();
        };
        if (spark.mustStart()) {
            spark.get();
        }
        return run(
                new JobContext(session, TableAddress::open, command.getErr()::println),
                HadoopSettings.withDefaults(given, spark.properties()));
    }

    /** The one table that the URL names. */
    final TableAddress table(Map<String, String> settings) {
        return TableAddress.find(options.url, settings).orElseThrow(() -> noTable(settings));
    }

    final UserException noTable(Map<String, String> settings) {
        String place =
                TableAddress.of(options.url, Tables.DEFAULT_FORMAT, settings).toString();
        List<String> below = TableAddress.in(options.url, settings).stream()
                .map(TableAddress::name)
                .limit(10)
                .toList();
        return new UserException("There is no table at " + place + ". "
                + (below.isEmpty()
                        ? "Check the URL."
                        : "Name one of those below it, such as " + String.join(", ", below) + "."));
    }

    /** Runs the job on each table of a lake, where one table's failure does not stop the others. */
    final int forEach(List<TableAddress> tables, ToIntFunction<TableAddress> job) {
        List<Integer> codes = new ArrayList<>();
        for (TableAddress table : tables) {
            Termination.stopHereIfUnderWay();
            try {
                codes.add(job.applyAsInt(table));
            } catch (Exception e) {
                // Spark throws checked exceptions that its methods do not declare.
                Termination.stopHereIfUnderWay();
                command.getErr().println(table + ": not finished.");
                codes.add(new SparkFailureReporter().report(e, command));
            }
        }
        return Exit.ofAll(codes);
    }

    /** Returns the exit code. */
    final int print(TableAddress table, Summary summary) {
        command.getOut().println(table + ": " + summary.text() + ".");
        summary.notes().forEach(note -> command.getOut().println("  " + note));
        summary.faults().forEach(fault -> command.getErr().println("varve: " + fault));
        return summary.faults().isEmpty() ? Exit.OK : Exit.FAILED;
    }
}
