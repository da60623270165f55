package io.varve.cli;

import io.varve.common.UserException;
import io.varve.table.TableException;
import io.varve.table.store.StoreException;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.ApiException;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParseResult;
import picocli.CommandLine.UnmatchedArgumentException;

/** Turns what a command throws into a message and an exit code. Only a bug gets a stack trace. */
final class Failures {
    private Failures() {}

    static int ofArguments(ParameterException failure, String[] arguments) {
        CommandLine command = failure.getCommandLine();
        PrintWriter err = command.getErr();
        err.println("varve: " + failure.getMessage());
        UnmatchedArgumentException.printSuggestions(failure, err);
        err.println("See '" + command.getCommandSpec().qualifiedName() + " --help'.");
        return Exit.USAGE;
    }

    static int ofCommand(Exception failure, CommandLine command, ParseResult arguments) {
        PrintWriter err = command.getErr();
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            int code = exitCode(cause);
            if (code != Exit.BUG) {
                err.println("varve: " + describe(cause));
                return code;
            }
        }
        err.println("varve: this is a bug. Please report it with the lines below.");
        failure.printStackTrace(err);
        return Exit.BUG;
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

    private static int exitCode(Throwable failure) {
        if (failure instanceof CommandException known) {
            return known.exitCode();
        }
        if (failure instanceof ConfigException || failure instanceof UserException) {
            return Exit.USAGE;
        }
        if (failure instanceof StoreException || failure instanceof ApiException) {
            return Exit.UNREACHABLE;
        }
        if (failure instanceof TableException
                || failure instanceof IOException
                || failure instanceof UncheckedIOException) {
            return Exit.FAILED;
        }
        return Exit.BUG;
    }
}
