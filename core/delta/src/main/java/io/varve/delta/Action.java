package io.varve.delta;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One line of a log entry, or one row of a checkpoint. The body is not changed once the action is made. */
record Action(String kind, ObjectNode body) {
    static final String ADD = "add";
    static final String REMOVE = "remove";
    static final String METADATA = "metaData";
    static final String PROTOCOL = "protocol";
    static final String DOMAIN = "domainMetadata";
    static final String TXN = "txn";
    static final String COMMIT_INFO = "commitInfo";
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

    ObjectNode line() {
        return DeltaJson.object().set(kind, body);
    }

    boolean is(String other) {
        return kind.equals(other);
    }

    /** The file of an add or a remove, as the store names it. */
    String path() {
        return FilePaths.decode(body.path("path").asText());
    }

    boolean hasDeletionVector() {
        return body.hasNonNull("deletionVector");
    }

    /** Of two actions with one identity the later replaces the earlier. Null if the action is no part of the state. */
    @Nullable
    Object identity() {
        return switch (kind) {
            case ADD, REMOVE -> {
                JsonNode vector = body.path("deletionVector");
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
