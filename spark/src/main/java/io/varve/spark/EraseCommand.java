package io.varve.spark;

import io.varve.command.spark.EraseOptions;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.rewrite.Erase;
import java.util.Map;

/** Runs {@code varve erase}. */
final class EraseCommand extends JobCommand<EraseOptions> {
    EraseCommand(EraseOptions options) {
        super(options);
    }

    @Override
    int run(JobContext context, Map<String, String> settings) {
        TableAddress table = table(settings);
        return print(
                table,
                new Erase(
                                context,
                                table,
                                new Erase.Options(
                                        options.where, options.directories, options.keepHistory, options.dryRun))
                        .run());
    }
}
