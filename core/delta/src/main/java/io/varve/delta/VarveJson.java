package io.varve.delta;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.table.TableState;
import io.varve.table.log.LogJson;
import io.varve.table.log.StateJson;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The JSON texts that Varve keeps inside Delta's actions. Those that tasks of the first release read have some
 * members that never vary, without which they would take them for damaged.
 */
final class VarveJson {
    private VarveJson() {}

    /** The {@code configuration} of Varve's metadata domain. */
    static String writeDomain(TableState state, String commitId) {
        return LogJson.writeText(StateJson.formatOf(state), json -> {
            StateJson.write(json, state);
            json.writeStringField("id", commitId);
            json.writeNumberField("lastUndo", -1);
            json.writeNumberField("oldest", 0);
            LogJson.writeTexts(json, "pending", List.of());
        });
    }

    /** The state of a table with no domain, which the first release cannot write to. */
    static String writeState(TableState state) {
        return LogJson.writeText(LogJson.FORMAT, json -> StateJson.write(json, state));
    }

    /** The parsed schema of {@code earlier} is used again if it is the same. */
    static TableState readState(String place, String text, @Nullable TableState earlier) {
        return LogJson.read(place, text.getBytes(UTF_8), root -> StateJson.read(root, earlier));
    }

    /** The member of {@code commitInfo} that says which records a commit loaded. */
    static String writeOffsets(Map<SourcePartition, OffsetRange> offsets) {
        return LogJson.writeText(LogJson.FIRST_FORMAT, json -> {
            json.writeStringField("kind", "append");
            StateJson.writeOffsets(json, offsets);
            LogJson.writeTexts(json, "added", List.of());
            LogJson.writeTexts(json, "removed", List.of());
        });
    }

    static Map<SourcePartition, OffsetRange> readOffsets(String place, String text) {
        return LogJson.read(place, text.getBytes(UTF_8), StateJson::readOffsets);
    }
}
