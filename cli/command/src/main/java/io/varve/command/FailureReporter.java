package io.varve.command;

import io.varve.common.SettingException;
import io.varve.common.UserException;
import io.varve.store.StoreException;
import io.varve.table.TableException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.ApiException;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/**
 * Turns what a command throws into a message and an exit code. Only a bug gets a stack trace. A subclass adds the
 * exceptions of libraries that this module does not know.
 */
public class FailureReporter {

    /** Prints the outermost cause that is understood, and returns its exit code. */
    public int report(Throwable failure, CommandLine command) {
        PrintWriter err = command.getErr();
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            int code = exitCode(cause);
            if (code != Exit.BUG) {
                err.println("varve: " + inTermsOf(command, cause));
                return code;
            }
        }
        err.println("varve: this is a bug. Please report it with the lines below.");
        failure.printStackTrace(err);
        return Exit.BUG;
    }

    static int reportArguments(ParameterException failure) {
        CommandLine command = failure.getCommandLine();
        PrintWriter err = command.getErr();
        err.println("varve: " + failure.getMessage());
        UnmatchedArgumentException.printSuggestions(failure, err);
        err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
        return Exit.USAGE;
    }

    /** The code for this very exception, whatever its cause; {@link Exit#BUG} if its type is not understood. */
    protected int exitCode(Throwable failure) {
        if (failure instanceof CommandException known) {
            return known.exitCode();
        }
        if (failure instanceof UserException || failure instanceof ConfigException) {
            return Exit.USAGE;
        }
        if (failure instanceof StoreException || failure instanceof ApiException) {
            return Exit.UNREACHABLE;
        }
        if (failure instanceof TableException
                || failure instanceof IOException
                || failure instanceof UncheckedIOException
                || failure instanceof OutOfMemoryError) {
            return Exit.FAILED;
        }
        return Exit.BUG;
    }

    /** The text for an exception that {@link #exitCode} understands. */
    protected String message(Throwable failure) {
        return failure instanceof OutOfMemoryError
                ? "out of memory (" + failure.getMessage() + "). Give the command more with VARVE_OPTS=-Xmx8g, or"
                        + " with the --driver-memory and --executor-memory of spark-submit."
                : describe(failure);
    }

    /** Stores call their URL by the sink's key, which means nothing to someone who gave it as an argument. */
    private String inTermsOf(CommandLine command, Throwable failure) {
        boolean takesUrl = command.getCommandSpec().positionalParameters().stream()
                .anyMatch(parameter -> parameter.paramLabel().equals("URL"));
        return takesUrl && failure instanceof SettingException
                ? message(failure).replaceFirst("^lake\\.url ", "The URL ")
                : message(failure);
    }

    /** Why a file could not be used; the JDK's own messages hold only its name. */
    static String describe(Throwable failure) {
        if (failure instanceof UncheckedIOException wrapper && wrapper.getCause() != null) {
            String cause = describe(wrapper.getCause());
            return wrapper.getCause().toString().equals(wrapper.getMessage())
                    ? cause
                    : wrapper.getMessage() + ": " + cause;
        }
        if (failure instanceof NoSuchFileException) {
            return failure.getMessage() + ": no such file";
        }
        if (failure instanceof AccessDeniedException) {
            return failure.getMessage() + ": permission denied";
        }
        return failure.getMessage() == null ? failure.toString() : failure.getMessage();
    }
}
