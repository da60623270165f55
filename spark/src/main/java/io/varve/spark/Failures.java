package io.varve.spark;

import io.varve.common.UserException;
import io.varve.formats.SchemaConflictException;
import io.varve.registry.RegistryException;
import io.varve.spark.data.Tasks;
import io.varve.spark.data.UnreadableFileException;
import io.varve.table.TableException;
import io.varve.table.store.StoreException;
import java.io.PrintWriter;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.spark.SparkException;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.AnalysisException;
import picocli.CommandLine;
import picocli.CommandLine.ParameterException;

/** Turns what a job throws into a message and an exit code. Only a bug gets a stack trace. */
final class Failures {
    static final int FAILED = 1;
    static final int USAGE = 2;
    static final int UNREACHABLE = 3;
    static final int BUG = 4;

    private Failures() {}

    static int ofArguments(ParameterException failure, String[] arguments) {
        PrintWriter err = failure.getCommandLine().getErr();
        err.println("varve: " + failure.getMessage());
        CommandLine.UnmatchedArgumentException.printSuggestions(failure, err);
        err.println("See '" + failure.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
        return USAGE;
    }

    static int report(Throwable failure, PrintWriter err) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            int code = exitCode(cause);
            if (code != BUG) {
                err.println("varve: " + message(cause));
                return code;
            }
        }
        err.println("varve: the job failed for a reason that Varve does not know. If this is a bug, please report it.");
        failure.printStackTrace(err);
        return BUG;
    }

    private static String message(Throwable failure) {
        if (failure instanceof AnalysisException sql) {
            // The full message goes on to print the query's plan.
            return "Cannot use this SQL: " + sql.message().strip();
        }
        return Tasks.cause(failure, ConfigException.class)
                .map(Throwable::getMessage)
                .orElse(String.valueOf(failure.getMessage()));
    }

    private static int exitCode(Throwable failure) {
        if (failure instanceof UnreadableFileException || failure instanceof TableException) {
            return FAILED;
        } else if (failure instanceof AnalysisException
                || Tasks.cause(failure, ConfigException.class).isPresent()) {
            return USAGE;
        } else if (failure instanceof StoreException || failure instanceof KafkaException) {
            return UNREACHABLE;
        } else if (failure instanceof RegistryException registry) {
            return registry.isBadRecord() ? FAILED : UNREACHABLE;
        } else if (failure instanceof SchemaConflictException
                || (failure instanceof SparkThrowable && !(failure instanceof SparkException))) {
            // The latter are errors of the user's SQL on some row, such as a cast that fails.
            return FAILED;
        }
        return failure instanceof UserException || failure instanceof IllegalArgumentException ? USAGE : BUG;
    }
}
