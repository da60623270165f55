package io.varve.spark;

import io.varve.command.Exit;
import io.varve.command.RootCommand;
import io.varve.command.spark.CompactOptions;
import io.varve.command.spark.EraseOptions;
import io.varve.command.spark.JobOptions;
import io.varve.command.spark.MaterializeOptions;
import io.varve.command.spark.ReplayOptions;
import io.varve.command.spark.ReprocessOptions;

/** Runs one job: on local Spark by itself, or on a cluster under {@code spark-submit}. */
public final class Main extends RootCommand {
    private final LazySession sessions;

    Main(LazySession sessions) {
        super(new SparkFailureReporter());
        this.sessions = sessions;
    }

    public static void main(String[] arguments) {
        int code;
        try (LazySession sessions = new LazySession()) {
            code = new Main(sessions).execute(arguments);
        }
        // YARN takes any exit before main returns for a failure.
        if (code != Exit.OK) {
            System.exit(code);
        }
    }

    @Override
    protected int runJob(JobOptions job) {
        return commandFor(job).runOn(sessions);
    }

    private static JobCommand<?> commandFor(JobOptions job) {
        if (job instanceof CompactOptions options) {
            return new CompactCommand(options);
        } else if (job instanceof EraseOptions options) {
            return new EraseCommand(options);
        } else if (job instanceof MaterializeOptions options) {
            return new MaterializeCommand(options);
        } else if (job instanceof ReprocessOptions options) {
            return new ReprocessCommand(options);
        }
        return new ReplayCommand((ReplayOptions) job);
    }
}
