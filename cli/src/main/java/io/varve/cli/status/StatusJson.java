package io.varve.cli.status;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.table.TableState;
import io.varve.table.admin.Status;
import io.varve.table.admin.Unpublished;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The status for scripts, which rely on its field names. Times are ISO text, and what is unknown is null. */
final class StatusJson {
    private StatusJson() {}

    static ObjectNode of(Map<String, TableHealth> tables) {
        ObjectNode root = JsonNodeFactory.instance.objectNode();
        ArrayNode list = root.putArray("tables");
        tables.forEach((name, health) -> {
            ObjectNode json = list.addObject().put("name", name);
            table(json, health.status());
            health(json, health);
        });
        return root;
    }

    private static void health(ObjectNode json, TableHealth health) {
        TableLag lag = health.lag();
        json.put("smallFiles", health.status().smallFiles())
                .put("lag", lag == null ? null : Long.valueOf(lag.records()))
                .put("healthy", health.isHealthy());
        ArrayNode problems = json.putArray("problems");
        health.problems()
                .forEach(problem -> problems.addObject()
                        .put("kind", problem.kind().name().toLowerCase(Locale.ROOT))
                        .put("message", problem.message()));
    }

    private static void table(ObjectNode json, Status status) {
        TableState state = status.state();
        json.put("url", status.url())
                .put("format", status.format().name())
                .put("fileFormat", state.layout().fileFormat())
                .put("partitionBy", state.layout().describePartitioning(status.format()))
                .put("timezone", state.layout().timezone())
                .put("version", state.version())
                .put("time", state.time().toString())
                .put("author", state.author())
                .put("rows", number(status.rows().orElse(Progress.NONE)))
                .put("files", status.files())
                .put("foreignFiles", status.foreignFiles())
                .put("directories", status.directories())
                .put("bytes", status.bytes())
                .put("stuck", status.unpublished().stream().anyMatch(Unpublished::stuck));

        ArrayNode pending = json.putArray("pending");
        status.unpublished()
                .forEach(version -> pending.addObject()
                        .put("version", version.change().version())
                        .put("time", version.change().time().toString())
                        .put("stuck", version.stuck())
                        .put("swap", version.isSwap())
                        .put("message", version.describe()));

        SourcePartition slowest = status.watermark().heldBy();
        if (slowest == null) {
            json.putNull("watermark");
        } else {
            source(
                    json.putObject("watermark")
                            .put("time", time(status.watermark().time()))
                            .putObject("heldBy"),
                    slowest);
        }

        ArrayNode sizes = json.putArray("fileSizes");
        status.sizes()
                .forEach(size -> sizes.addObject()
                        .put("from", size.from())
                        .put("below", size.below() == Long.MAX_VALUE ? null : Long.valueOf(size.below()))
                        .put("files", size.files()));

        ArrayNode offsets = json.putArray("offsets");
        state.sources()
                .forEach((source, progress) -> source(offsets.addObject(), source)
                        .put("nextOffset", number(progress.nextOffset()))
                        .put("newestRecord", time(progress.maxTimestamp()))
                        .put("connector", progress.owner())
                        .put("markedAt", time(progress.seekRequestedAt())));

        ArrayNode columns = json.putArray("schema");
        StatusColumn.of(state)
                .forEach(column -> columns.addObject()
                        .put("name", column.name())
                        .put("type", column.type())
                        .put("nullable", column.nullable())
                        .put("key", column.key()));
    }

    private static ObjectNode source(ObjectNode json, SourcePartition source) {
        return json.put("sourceId", source.sourceId())
                .put("topic", source.topic())
                .put("partition", source.partition());
    }

    private static @Nullable Long number(long number) {
        return number == Progress.NONE ? null : number;
    }

    private static @Nullable String time(long millis) {
        return millis == Progress.NONE ? null : Instant.ofEpochMilli(millis).toString();
    }
}
