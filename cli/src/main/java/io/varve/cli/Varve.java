package io.varve.cli;

import io.varve.cli.adopt.AdoptCommand;
import io.varve.cli.ddl.DdlCommand;
import io.varve.cli.demo.DemoCommand;
import io.varve.cli.repair.RepairCommand;
import io.varve.cli.rewind.RewindCommand;
import io.varve.cli.run.RunCommand;
import io.varve.cli.status.StatusCommand;
import io.varve.cli.verify.VerifyCommand;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.Spec;

/** The entry point. The Spark jobs never get here: the launcher script gives them a JVM of their own. */
@Command(
        name = "varve",
        description = "Lands Kafka topics in a data lake, exactly once.",
        synopsisSubcommandLabel = "COMMAND",
        versionProvider = Varve.Version.class,
        subcommands = {
            DdlCommand.class,
            DemoCommand.class,
            RunCommand.class,
            StatusCommand.class,
            VerifyCommand.class,
            RepairCommand.class,
            RewindCommand.class,
            AdoptCommand.class,
        },
        footer = {
            "%nSpark jobs:",
            "  compact      Rewrite small files as large ones.",
            "  erase        Remove the rows that match a condition.",
            "  materialize  Turn change events into a table's current state.",
            "  reprocess    Copy a table to a new layout or format.",
            "  replay       Send a table's rows back to Kafka.",
            "%nEvery command takes --help. Exit codes:",
            "  0  Done.",
            "  1  A table has a fault, or the job failed.",
            "  2  The command line or a config file is wrong.",
            "  3  The store or Kafka did not answer, or refused.",
            "  4  A bug in Varve."
        })
public final class Varve implements Runnable {
    @Spec
    CommandSpec spec;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Show this help.")
    boolean help;

    @Option(
            names = {"-V", "--version"},
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    public static void main(String[] arguments) {
        Logging.quiet();
        System.exit(commandLine().execute(arguments));
    }

    /** Runs a command in this JVM, and returns its exit code. */
    public static int execute(PrintWriter out, PrintWriter err, String... arguments) {
        return commandLine().setOut(out).setErr(err).execute(arguments);
    }

    @Override
    public void run() {
        spec.commandLine().usage(spec.commandLine().getOut());
    }

    private static CommandLine commandLine() {
        return new CommandLine(new Varve())
                // An argument is never the name of a file of arguments: a password may start with @.
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler(Failures::ofArguments)
                .setExecutionExceptionHandler(Failures::ofCommand);
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"varve " + Varve.class.getPackage().getImplementationVersion()};
        }
    }
}
