package io.varve.delta.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.varve.table.TableException;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * One version of the log, which is a file with an action on each line.
 *
 * @param bytes the size of the file that it was read from, or -1
 */
public record CommitFile(long version, List<Action> actions, long bytes) {

    /** The member of {@code commitInfo} that says which records a commit of Varve's loaded. */
    public static final String OFFSETS = "varve";

    /** The {@code engineInfo} of Varve's commits. */
    public static final String ENGINE = "Varve";

    /** The member of {@code commitInfo} that names a commit's kind. The first release left it out. */
    public static final String KIND = "varveKind";

    public CommitFile(long version, List<Action> actions) {
        this(version, actions, -1);
    }

    public static String path(long version) {
        return LogListing.path(version, "json");
    }

    /** {@code place} names the file, for errors. */
    static CommitFile parse(long version, byte[] content, String place) {
        List<Action> actions = new String(content, UTF_8)
                .lines()
                .filter(line -> !line.isBlank())
                .flatMap(line -> Action.in(DeltaJson.parse(line, place)).stream())
                .toList();
        if (actions.isEmpty()) {
            throw new TableException(place + " is damaged: it holds no action. Restore it from a copy.");
        }
        return new CommitFile(version, actions, content.length);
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

    public boolean isVarves() {
        return info().path("engineInfo").asText().equals(ENGINE);
    }

    /** The number that the entry sets Varve's transaction identifier to, or -1. */
    public long number() {
        return all(Action.TXN).stream()
                .filter(StateRecord::isSetBy)
                .mapToLong(txn -> txn.body().path("version").asLong())
                .findFirst()
                .orElse(-1);
    }

    /** The add actions of the files that enter the table, and not of those that only get another deletion vector. */
    public List<Action> entering() {
        return without(Action.ADD, Action.REMOVE);
    }

    /** The remove actions of the files that leave the table. */
    public List<Action> leaving() {
        return without(Action.REMOVE, Action.ADD);
    }

    private List<Action> without(String kind, String opposite) {
        Set<String> paths = all(opposite).stream().map(Action::path).collect(Collectors.toSet());
        return all(kind).stream().filter(file -> !paths.contains(file.path())).toList();
    }
}
