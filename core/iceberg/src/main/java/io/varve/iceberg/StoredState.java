package io.varve.iceberg;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.iceberg.catalog.MetadataLog;
import io.varve.table.TableState;
import io.varve.table.log.LogJson;
import io.varve.table.log.StateJson;

/**
 * The value of the table property {@link MetadataLog#STATE}: Varve's state at its last commit, and what that commit
 * left of Iceberg's own metadata. Any other snapshot, schema or spec is therefore another engine's.
 *
 * @param state without its schema, which changes seldom and so has a property of its own
 * @param specId {@link #NONE} once another engine has chosen the partitioning
 */
record StoredState(TableState state, long snapshotId, int schemaId, int specId) {
    /** The table property that holds the schema. */
    static final String SCHEMA = "varve.schema";

    static final int NONE = -1;

    StoredState {
        state = state.withoutSchema();
    }

    static StoredState parse(String text, String url) {
        return LogJson.read(
                "The property " + MetadataLog.STATE + " of " + url,
                text.getBytes(UTF_8),
                root -> new StoredState(
                        StateJson.read(root, null),
                        LogJson.number(root, "snapshotId"),
                        (int) LogJson.number(root, "schemaId"),
                        (int) LogJson.number(root, "specId")));
    }

    String text() {
        return LogJson.writeText(StateJson.formatOf(state), json -> {
            StateJson.write(json, state);
            json.writeNumberField("snapshotId", snapshotId);
            json.writeNumberField("schemaId", schemaId);
            json.writeNumberField("specId", specId);
        });
    }
}
