package io.varve.cli.adopt;

import io.varve.cli.KafkaOptions;
import io.varve.cli.Lake;
import io.varve.command.CommandException;
import io.varve.command.ConfigFile;
import io.varve.command.ConfigProviders;
import io.varve.command.Exit;
import io.varve.command.SetOption;
import io.varve.common.UserException;
import io.varve.confluent.ConfluentConfig;
import io.varve.confluent.OldSink;
import io.varve.connector.config.SinkConfig;
import io.varve.table.Capability;
import io.varve.table.TableFormat;
import io.varve.table.Tables;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code varve adopt}. */
@Command(
        name = "adopt",
        description = {
            "Take over from a stopped Confluent S3 or HDFS sink.",
            "Finds where the old sink stopped, lists the files that would be loaded again, and prints the config in"
                    + " Varve's own keys. Without --apply, it changes nothing."
        })
public final class AdoptCommand implements Callable<Integer> {
    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "CONFIG", description = "The old connector's config, as JSON or properties.")
    Path file = Path.of("");

    @Mixin
    KafkaOptions cluster = new KafkaOptions();

    @Option(
            names = "--apply",
            description = "Move the files that would be loaded again out of the tables, and set the tables' offsets.")
    boolean apply;

    @Option(names = "--group", paramLabel = "ID", description = "The old sink's consumer group, if not connect-NAME.")
    @Nullable
    String groupId;

    @Mixin
    SetOption settings = new SetOption();

    @Override
    public Integer call() {
        Map<String, String> typed = settings.over(ConfigFile.read(file));
        Map<String, String> resolved = ConfigProviders.resolve(typed);
        SinkConfig config = parse(resolved);
        OldSink sink = new OldSink(resolved);
        String id = groupId(resolved);
        AdoptionReport report = new AdoptionReport(spec.commandLine().getOut());
        try (Admin admin = cluster.admin();
                Lake lake = new Lake(config.lakeUrl(), config.settings())) {
            OldGroup group = new OldGroup(admin, id);
            AdoptionMessages messages = new AdoptionMessages();
            messages.notes().addAll(config.warnings());
            if (group.hasMembers()) {
                (apply ? messages.errors() : messages.notes())
                        .add("The group " + id + " has members, so its offsets may still move. Stop or delete the old"
                                + " connector first; pausing it is not enough.");
            }
            List<TablePlan> plans = new AdoptionPlanner(config, sink, group, lake, messages).plans();
            plans.forEach(report::plan);
            report.notes(messages.notes());
            if (!messages.errors().isEmpty()) {
                throw new CommandException(
                        Exit.FAILED, "Cannot adopt, and nothing was changed.\n" + String.join("\n", messages.errors()));
            }
            if (apply) {
                lake.store().probe();
                plans.forEach(plan -> Adoption.apply(
                        plan, config, group, lake.tableContext().clock().instant()));
            }
            report.nativeConfig(NativeConfig.json(typed));
            report.wayBack(sink.resumesFromFiles());
            report.end(plans, apply);
            return Exit.OK;
        } catch (DataException e) {
            throw new UserException(String.valueOf(e.getMessage()));
        } finally {
            spec.commandLine().getOut().flush();
        }
    }

    private SinkConfig parse(Map<String, String> config) {
        if (!ConfluentConfig.matches(config)) {
            throw new UserException(file + " is not the config of a Confluent sink: that has s3.bucket.name,"
                    + " store.url or hdfs.url, and no lake.url.");
        }
        SinkConfig parsed = SinkConfig.parse(config);
        TableFormat format = Tables.format(parsed.tableFormat());
        if (!format.supports(Capability.DIRECTORY_LISTING)) {
            throw new UserException("The old files would be missing from a " + format.displayName()
                    + " log. Adopt them without table.format, and then copy the table with `varve reprocess`.");
        }
        return parsed;
    }

    private String groupId(Map<String, String> config) {
        if (groupId != null) {
            return groupId;
        }
        String own = config.getOrDefault("consumer.override.group.id", "").strip();
        String name = config.getOrDefault("name", "").strip();
        if (own.isEmpty() && name.isEmpty()) {
            throw new UserException(
                    file + " has no name, from which the consumer group follows. Add --set name=NAME, or --group.");
        }
        return own.isEmpty() ? "connect-" + name : own;
    }
}
