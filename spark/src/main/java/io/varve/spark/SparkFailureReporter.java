package io.varve.spark;

import io.varve.command.Exit;
import io.varve.command.FailureReporter;
import io.varve.command.Termination;
import io.varve.common.Causes;
import io.varve.registry.RegistryException;
import io.varve.row.schema.SchemaConflictException;
import io.varve.spark.data.UnreadableFileException;
import java.io.ObjectStreamException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.spark.SparkException;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.AnalysisException;
import picocli.CommandLine;

/** Adds the exceptions of Spark, of the schema registry and of Kafka's producer. */
final class SparkFailureReporter extends FailureReporter {

    /** A task finds its fault in the rows, and by then the job may have committed earlier batches or sent records. */
    @Override
    public int report(Throwable failure, CommandLine command) {
        Termination.stopHereIfUnderWay();
        int code = super.report(failure, command);
        boolean inTask = Causes.include(failure, SparkException.class);
        return code == Exit.USAGE && inTask ? Exit.FAILED : code;
    }

    @Override
    protected int exitCode(Throwable failure) {
        if (failure instanceof AnalysisException) {
            return Exit.USAGE;
        }
        if (failure instanceof KafkaException) {
            return Causes.include(failure, ConfigException.class) ? Exit.USAGE : Exit.UNREACHABLE;
        }
        if (failure instanceof RegistryException registry) {
            return registry.isBadRecord() ? Exit.FAILED : Exit.UNREACHABLE;
        }
        boolean sqlFailedOnRow = failure instanceof SparkThrowable && !(failure instanceof SparkException);
        if (sqlFailedOnRow
                || failure instanceof UnreadableFileException
                || failure instanceof SchemaConflictException) {
            return Exit.FAILED;
        }
        // A task that cannot be serialized gives an IOException, though no file is at fault.
        return failure instanceof ObjectStreamException ? Exit.BUG : super.exitCode(failure);
    }

    @Override
    protected String message(Throwable failure) {
        if (failure instanceof AnalysisException sql) {
            // The full message goes on to print the query's plan.
            return "Cannot use this SQL: " + sql.message().strip();
        }
        return Causes.find(failure, ConfigException.class)
                .map(Throwable::getMessage)
                .orElseGet(() -> super.message(failure));
    }
}
