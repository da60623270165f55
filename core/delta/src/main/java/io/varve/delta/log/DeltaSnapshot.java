package io.varve.delta.log;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A Delta table at one version, without its files.
 *
 * @param state null if Varve never wrote to the table, or the log has lost its state
 * @param lastRemoval no version above it removed a file
 * @param inCommitTimestamp that of this version, or -1 if it has none
 */
public record DeltaSnapshot(
        long version,
        ObjectNode protocol,
        ObjectNode metadata,
        @Nullable StateRecord state,
        long lastRemoval,
        long inCommitTimestamp) {

    public static final String IN_COMMIT_TIMESTAMPS = "delta.enableInCommitTimestamps";

    /** What version 0 is applied to. */
    static final DeltaSnapshot NOTHING = new DeltaSnapshot(-1, DeltaJson.object(), DeltaJson.object(), null, -1, -1);

    public DeltaSnapshot after(CommitFile entry) {
        ObjectNode newProtocol = protocol;
        ObjectNode newMetadata = metadata;
        StateRecord newState = state;
        long removal = lastRemoval;
        for (Action action : entry.actions()) {
            if (action.is(Action.PROTOCOL)) {
                newProtocol = action.body();
            } else if (action.is(Action.METADATA)) {
                newMetadata = action.body();
            } else if (action.is(Action.REMOVE)) {
                removal = entry.version();
            } else if (StateRecord.isSetBy(action)) {
                newState = StateRecord.of(action, entry.info());
            }
        }
        long time = entry.info().path("inCommitTimestamp").asLong(-1);
        return new DeltaSnapshot(entry.version(), newProtocol, newMetadata, newState, removal, time);
    }

    /** The number of Varve's last commit, or -1 if none is known or the table's commits have none. */
    public long lastCommit() {
        return state == null ? -1 : state.commit();
    }

    /** Whether Varve's state is in a metadata domain, as in the tables of the first release. */
    public boolean hasDomain() {
        return state != null && state.isInDomain();
    }

    /** A table property, as {@code ALTER TABLE SET TBLPROPERTIES} sets it. */
    public String property(String name, String otherwise) {
        return metadata.path("configuration").path(name).asText(otherwise).strip();
    }

    public boolean isOn(String name) {
        return Boolean.parseBoolean(property(name, "false"));
    }

    public int number(String name, int otherwise) {
        return metadata.path("configuration").path(name).asInt(otherwise);
    }

    public List<String> partitionColumns() {
        return DeltaJson.strings(metadata.path("partitionColumns"));
    }

    public ObjectNode schema() {
        return DeltaJson.parse(metadata.path("schemaString").asText(), "The schema of Delta version " + version);
    }
}
