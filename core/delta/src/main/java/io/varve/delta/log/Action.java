package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.table.file.DataFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One line of a log entry, or one row of a checkpoint. The body is not changed once the action is made. */
public record Action(String kind, ObjectNode body) {
    public static final String ADD = "add";
    public static final String REMOVE = "remove";
    public static final String METADATA = "metaData";
    public static final String PROTOCOL = "protocol";
    public static final String DOMAIN = "domainMetadata";
    public static final String TXN = "txn";
    public static final String COMMIT_INFO = "commitInfo";
    static final String SIDECAR = "sidecar";

    /** The actions in a line or row, which has a member for each. */
    static List<Action> in(JsonNode line) {
        List<Action> actions = new ArrayList<>(1);
        for (var member : line.properties()) {
            if (member.getValue() instanceof ObjectNode body) {
                actions.add(new Action(member.getKey(), body));
            }
        }
        return actions;
    }

    public ObjectNode line() {
        return DeltaJson.object().set(kind, body);
    }

    boolean is(String other) {
        return kind.equals(other);
    }

    /** The file of an add or a remove, as the store names it. */
    public String path() {
        return FilePaths.decode(body.path("path").asText());
    }

    /** The rows that an add's statistics count, or {@link DataFile#UNCOUNTED}; {@code place} is for the error. */
    public long rows(String place) {
        return DeltaJson.parse(body.path("stats").asText("{}"), place)
                .path("numRecords")
                .asLong(DataFile.UNCOUNTED);
    }

    /** The deletion vector of an add or a remove. */
    public Optional<DeletionVector> deletionVector() {
        return body.hasNonNull(DeletionVector.MEMBER)
                ? Optional.of(new DeletionVector(body.get(DeletionVector.MEMBER)))
                : Optional.empty();
    }

    /** Of two actions with one identity the later replaces the earlier. Null if the action is no part of the state. */
    @Nullable
    public Object identity() {
        return switch (kind) {
            case ADD, REMOVE -> {
                JsonNode vector = body.path(DeletionVector.MEMBER);
                yield List.of(
                        path(),
                        vector.path("storageType").asText(""),
                        vector.path("pathOrInlineDv").asText(""),
                        vector.path("offset").asText(""));
            }
            case TXN -> List.of(kind, body.path("appId").asText());
            case DOMAIN -> List.of(kind, body.path("domain").asText());
            case METADATA, PROTOCOL -> kind;
            default -> null;
        };
    }
}
