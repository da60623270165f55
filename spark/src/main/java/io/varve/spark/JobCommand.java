package io.varve.spark;

import io.varve.common.SettingException;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Summary;
import io.varve.table.store.Stores;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** What all jobs' commands share: the table's URL, {@code --set}, the session, and how they end. */
abstract class JobCommand implements Callable<Integer> {
    private static final Set<String> FILE_KEYS =
            Set.of(TableShape.COMPRESSION, TableShape.COMPRESSION + ".level", TableShape.TARGET_BYTES);

    @Parameters(index = "0", paramLabel = "URL", description = "The table: s3://, s3a://, hdfs://, file:// or a path.")
    String url = "";

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            order = 100,
            description = "A setting, with the sink's keys, such as s3.endpoint=URL. May be repeated. Keep secrets in a"
                    + " file of such arguments, and give it as @FILE.")
    List<String> pairs = new ArrayList<>();

    @Option(names = "--verbose", order = 101, description = "Show Spark's log.")
    boolean verbose;

    @Spec
    @Nullable
    CommandSpec spec;

    private @Nullable Sessions sessions;

    final void use(Sessions sessions) {
        this.sessions = sessions;
    }

    /** Runs the job, passing each table's summary to {@link #print}, and returns the exit code. */
    abstract int run(JobContext context, Map<String, String> settings);

    /** Whether the job reads a key, other than the stores' and the file options. */
    boolean reads(String key) {
        return false;
    }

    /** Sets what the job needs of Spark, before it starts. */
    void configure(SparkConf conf) {}

    @Override
    public final Integer call() {
        Sessions spark = Objects.requireNonNull(sessions);
        Map<String, String> given = given();
        spark.conf()
                .setIfMissing("spark.app.name", commandLine().getCommandSpec().qualifiedName());
        if (verbose) {
            spark.conf().set("spark.log.level", "INFO");
        }
        configure(spark.conf());
        Supplier<SparkSession> session = () -> {
            HadoopSettings.forHadoop(given).forEach(spark.get().sparkContext().hadoopConfiguration()::set);
            return spark.get();
        };
        if (spark.isSubmitted()) {
            // A cluster manager fails an application that never starts Spark.
            spark.get();
        }
        return run(
                new JobContext(session, TableAddress::open, commandLine().getErr()::println),
                HadoopSettings.withDefaults(given, spark.conf()));
    }

    private Map<String, String> given() {
        Map<String, String> settings = new HashMap<>();
        for (int i = 0; i < pairs.size(); i++) {
            String[] pair = pairs.get(i).split("=", 2);
            if (pair.length < 2 || pair[0].isBlank()) {
                // It may be a secret that has lost its key, so it is not shown.
                throw new IllegalArgumentException("--set number " + (i + 1) + " is not of the form KEY=VALUE.");
            }
            String key = pair[0].strip();
            if (!isStoreKey(key) && !FILE_KEYS.contains(key) && !reads(key)) {
                throw new SettingException(key, "is not a setting of this job. Check its spelling against --help.");
            }
            settings.put(key, pair[1].strip());
        }
        return settings;
    }

    private static boolean isStoreKey(String key) {
        return key.startsWith("delta.")
                || Stores.SETTINGS.stream().anyMatch(setting -> setting.key().equals(key))
                || Stores.PREFIXES.stream().anyMatch(key::startsWith);
    }

    /** The one table that the URL names. */
    final TableAddress table(Map<String, String> settings) {
        return TableAddress.find(url, settings).orElseThrow(() -> noTable(settings));
    }

    final RuntimeException noTable(Map<String, String> settings) {
        String place = TableAddress.of(url, "directory", settings).toString();
        List<String> below = TableAddress.in(url, settings).stream()
                .map(TableAddress::name)
                .limit(10)
                .toList();
        return new IllegalArgumentException("There is no table at " + place + ". "
                + (below.isEmpty()
                        ? "Check the URL."
                        : "Name one of those below it, such as " + String.join(", ", below) + "."));
    }

    /** Returns the exit code. */
    final int print(TableAddress table, Summary summary) {
        commandLine().getOut().println(table + ": " + summary.text() + ".");
        summary.notes().forEach(note -> commandLine().getOut().println("  " + note));
        summary.faults().forEach(fault -> commandLine().getErr().println("varve: " + fault));
        return summary.faults().isEmpty() ? 0 : Failures.FAILED;
    }

    final CommandLine commandLine() {
        return Objects.requireNonNull(spec).commandLine();
    }
}
