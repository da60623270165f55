package io.varve.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.command.spark.CompactOptions;
import io.varve.command.spark.EraseOptions;
import io.varve.command.spark.JobOptions;
import io.varve.command.spark.MaterializeOptions;
import io.varve.command.spark.ReplayOptions;
import io.varve.command.spark.ReprocessOptions;
import io.varve.common.Quantities;
import io.varve.common.UserException;
import java.io.File;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExecutionException;
import picocli.CommandLine.HelpCommand;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.InitializationException;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.RunLast;
import picocli.CommandLine.ScopeType;

/**
 * The word {@code varve}: it parses a command line, runs the command and reports how it ended. Both entry points extend
 * it, the one in the command's jar and the one in the Spark jar, so both can show the help of a Spark job.
 */
@Command(
        name = "varve",
        description = "Lands Kafka topics in a data lake, exactly once.",
        synopsisSubcommandLabel = "COMMAND",
        scope = ScopeType.INHERIT,
        mixinStandardHelpOptions = true,
        versionProvider = RootCommand.Version.class,
        showAtFileInUsageHelp = true,
        usageHelpWidth = 100,
        footer = {
            "%nExit codes:",
            "  0  Done.",
            "  1  A table has a fault, or the job failed.",
            "  2  The command line or a config file is wrong. No row or offset was changed.",
            "  3  The store, Kafka or the schema registry did not answer, or refused a request.",
            "  4  A bug in Varve."
        })
public abstract class RootCommand {
    private static final List<Class<?>> SHARED = List.of(
            CompactOptions.class,
            EraseOptions.class,
            MaterializeOptions.class,
            ReprocessOptions.class,
            ReplayOptions.class,
            HelpCommand.class);

    private final FailureReporter failures;
    private final List<Class<?>> commands;

    /** @param ownCommands those beside the Spark jobs */
    protected RootCommand(FailureReporter failures, Class<?>... ownCommands) {
        this.failures = failures;
        this.commands = Stream.concat(SHARED.stream(), Stream.of(ownCommands)).toList();
    }

    /** A parser for these arguments. Reading every command's options takes long, so it has only the one that they name. */
    public final CommandLine parserFor(String... arguments) {
        List<Class<?>> named = commands.stream()
                .filter(command -> arguments.length > 0
                        && command != HelpCommand.class
                        && command.getAnnotation(Command.class).name().equals(arguments[0]))
                .toList();
        CommandLine root = new CommandLine(this);
        (named.isEmpty() ? commands : named).forEach(root::addSubcommand);
        return root;
    }

    /** Runs a Spark job whose command line has been parsed, and returns its exit code. */
    protected abstract int runJob(JobOptions job);

    /** Runs a command line on standard output and standard error, and returns its exit code. */
    public final int execute(String... arguments) {
        return execute(new PrintWriter(System.out, true, UTF_8), new PrintWriter(System.err, true, UTF_8), arguments);
    }

    /** Runs a command line, and returns its exit code. */
    public final int execute(PrintWriter out, PrintWriter err, String... arguments) {
        CommandLine root = parserFor(arguments)
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(Arrays.stream(arguments).noneMatch(RootCommand::isPathWithAtSign))
                .setCaseInsensitiveEnumValuesAllowed(true)
                .registerConverter(Duration.class, OptionValues.converter(Quantities::duration))
                .registerConverter(Instant.class, OptionValues.converter(OptionValues::instant));
        CommandLine command = root;
        try {
            ParseResult parsed = parse(root, arguments);
            List<CommandLine> named = parsed.asCommandLineList();
            command = named.get(named.size() - 1);
            Integer helpCode = CommandLine.executeHelpRequest(parsed);
            if (helpCode != null) {
                return helpCode;
            }
            return command.getCommand() instanceof JobOptions job ? runJob(job) : new RunLast().execute(parsed);
        } catch (ParameterException e) {
            return FailureReporter.reportArguments(e);
        } catch (ExecutionException e) {
            return failures.report(Objects.requireNonNullElse(e.getCause(), e), command);
        } catch (Exception | Error e) {
            // Spark throws checked exceptions that its methods do not declare.
            return failures.report(e, command);
        } finally {
            out.flush();
            err.flush();
        }
    }

    private static ParseResult parse(CommandLine root, String[] arguments) {
        try {
            return root.parseArgs(arguments);
        } catch (InitializationException unreadableArgumentFile) {
            throw new UserException(unreadableArgumentFile.getMessage() + ".", unreadableArgumentFile);
        }
    }

    /** A local directory or file whose own name starts with {@code @} is not taken for {@code @FILE}. */
    private static boolean isPathWithAtSign(String argument) {
        return argument.startsWith("@") && new File(argument).exists();
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            String version = RootCommand.class.getPackage().getImplementationVersion();
            return new String[] {"varve " + Objects.requireNonNullElse(version, "(unpackaged)")};
        }
    }
}
