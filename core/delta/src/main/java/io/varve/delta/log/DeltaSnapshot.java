package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A Delta table at one version, without its files.
 *
 * @param domain Varve's state as text, or null if Varve never wrote to the table
 * @param lastRemoval no version above it removed a file
 * @param inCommitTimestamp that of this version, or -1 if it has none
 */
public record DeltaSnapshot(
        long version,
        ObjectNode protocol,
        ObjectNode metadata,
        @Nullable String domain,
        long lastRemoval,
        long inCommitTimestamp) {

    public static final String DOMAIN_NAME = "io.varve";
    public static final String IN_COMMIT_TIMESTAMPS = "delta.enableInCommitTimestamps";

    /** What version 0 is applied to. */
    static final DeltaSnapshot NOTHING = new DeltaSnapshot(-1, DeltaJson.object(), DeltaJson.object(), null, -1, -1);

    public DeltaSnapshot after(CommitFile entry) {
        ObjectNode newProtocol = protocol;
        ObjectNode newMetadata = metadata;
        String newDomain = domain;
        long removal = lastRemoval;
        for (Action action : entry.actions()) {
            if (action.is(Action.PROTOCOL)) {
                newProtocol = action.body();
            } else if (action.is(Action.METADATA)) {
                newMetadata = action.body();
            } else if (action.is(Action.REMOVE)) {
                removal = entry.version();
            } else if (isVarves(action)) {
                JsonNode body = action.body();
                newDomain = body.path("removed").asBoolean()
                        ? null
                        : body.path("configuration").asText();
            }
        }
        long time = entry.info().path("inCommitTimestamp").asLong(-1);
        return new DeltaSnapshot(entry.version(), newProtocol, newMetadata, newDomain, removal, time);
    }

    public static boolean isVarves(Action action) {
        return action.is(Action.DOMAIN) && action.body().path("domain").asText().equals(DOMAIN_NAME);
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
