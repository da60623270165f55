package io.varve.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;

/** Runs one job: on local Spark by itself, or on a cluster under {@code spark-submit}. */
@Command(
        name = "varve",
        description = "The jobs that run on Apache Spark.",
        subcommands = {
            CompactCommand.class,
            EraseCommand.class,
            MaterializeCommand.class,
            ReprocessCommand.class,
            ReplayCommand.class
        },
        scope = CommandLine.ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = Main.Version.class,
        sortOptions = false,
        usageHelpWidth = 100)
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        int code;
        try (Sessions sessions = new Sessions()) {
            code = run(
                    sessions,
                    new PrintWriter(System.out, true, UTF_8),
                    new PrintWriter(System.err, true, UTF_8),
                    arguments);
        }
        // YARN takes any exit before main returns for a failure.
        if (code != 0) {
            System.exit(code);
        }
    }

    /** Returns the exit code. */
    static int run(Sessions sessions, PrintWriter out, PrintWriter err, String... arguments) {
        CommandLine line = new CommandLine(new Main());
        for (CommandLine job : line.getSubcommands().values()) {
            job.<JobCommand>getCommand().use(sessions);
        }
        return line.setOut(out)
                .setErr(err)
                .registerConverter(Duration.class, Arguments::duration)
                .registerConverter(Instant.class, Arguments::instant)
                .setParameterExceptionHandler(Failures::ofArguments)
                .setExecutionExceptionHandler((failure, command, parsed) -> Failures.report(failure, command.getErr()))
                .execute(arguments);
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {
                "varve "
                        + Objects.requireNonNullElse(Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
            };
        }
    }
}
