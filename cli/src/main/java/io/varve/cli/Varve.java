package io.varve.cli;

import io.varve.cli.adopt.AdoptCommand;
import io.varve.cli.ddl.DdlCommand;
import io.varve.cli.demo.DemoCommand;
import io.varve.cli.maintain.MaintainCommand;
import io.varve.cli.repair.RepairCommand;
import io.varve.cli.rewind.RewindCommand;
import io.varve.cli.run.RunCommand;
import io.varve.cli.status.StatusCommand;
import io.varve.cli.verify.VerifyCommand;
import io.varve.command.FailureReporter;
import io.varve.command.RootCommand;
import io.varve.command.spark.JobOptions;
import io.varve.common.UserException;
import java.util.Optional;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** The entry point of all commands but the Spark jobs, to which the launcher script gives a JVM of their own. */
public final class Varve extends RootCommand implements Runnable {
    @Spec
    CommandSpec spec;

    public Varve() {
        super(
                new FailureReporter(),
                DemoCommand.class,
                RunCommand.class,
                StatusCommand.class,
                VerifyCommand.class,
                MaintainCommand.class,
                RepairCommand.class,
                RewindCommand.class,
                DdlCommand.class,
                AdoptCommand.class);
    }

    public static void main(String[] arguments) {
        Logging.quiet();
        System.exit(new Varve().execute(arguments));
    }

    /** The launcher script, which names itself to the commands that start Spark jobs. */
    public static Optional<String> script() {
        return Optional.of(System.getProperty("varve.script", "")).filter(script -> !script.isEmpty());
    }

    @Override
    public void run() {
        spec.commandLine().usage(spec.commandLine().getOut());
    }

    @Override
    protected int runJob(JobOptions job) {
        throw new UserException(job.spec.name() + " is a Spark job. Give its name as the first argument of the varve"
                + " script, outside any @FILE, or run the Spark jar with spark-submit.");
    }
}
