package io.varve.delta.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.varve.table.TableException;
import java.util.List;

/** One version of the log, which is a file with an action on each line. */
public record CommitFile(long version, List<Action> actions) {

    /** The member of {@code commitInfo} that says which records a commit of Varve's loaded. */
    public static final String OFFSETS = "varve";

    /** The {@code engineInfo} of Varve's commits. */
    public static final String ENGINE = "Varve";

    public static String path(long version) {
        return LogListing.path(version, "json");
    }

    static CommitFile parse(long version, byte[] content, String tableUrl) {
        String place = tableUrl + "/" + path(version);
        List<Action> actions = new String(content, UTF_8)
                .lines()
                .filter(line -> !line.isBlank())
                .flatMap(line -> Action.in(DeltaJson.parse(line, place)).stream())
                .toList();
        if (actions.isEmpty()) {
            throw new TableException(place + " is damaged: it holds no action. Restore it from a copy.");
        }
        return new CommitFile(version, actions);
    }

    public byte[] content() {
        StringBuilder text = new StringBuilder();
        actions.forEach(action -> text.append(DeltaJson.write(action.line())).append('\n'));
        return text.toString().getBytes(UTF_8);
    }

    public List<Action> all(String kind) {
        return actions.stream().filter(action -> action.is(kind)).toList();
    }

    /** What the writer says of the commit. Other writers may leave out any of it. */
    public JsonNode info() {
        List<Action> info = all(Action.COMMIT_INFO);
        return info.isEmpty() ? MissingNode.getInstance() : info.get(0).body();
    }
}
