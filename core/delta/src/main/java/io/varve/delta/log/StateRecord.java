package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/**
 * What a log says of Varve's state. A table keeps it in one of two ways for all of its life. In a table that the first
 * release created, it is in a metadata domain. In any other, each of Varve's commits has it in its {@code commitInfo}, and
 * sets the transaction identifier {@link #NAME} to the commit's number, which is all that a checkpoint keeps.
 *
 * @param commit the number of the commit that holds the state, or -1 if a domain holds it
 * @param text the state; null if only the number has been read, which leads to {@link CommitCopies}
 */
public record StateRecord(long commit, @Nullable String text) {
    /** The name of the domain, and the application id of the transaction identifier. */
    public static final String NAME = "io.varve";

    /** The table property that marks a table whose state a transaction identifier names. */
    public static final String MARK = "io.varve.state";

    /** The member of {@code commitInfo} that holds the state. */
    public static final String TEXT = "varveState";

    /** The member of {@code commitInfo} that holds the number of Varve's previous commit. */
    public static final String PREVIOUS = "varvePrevious";

    private static final int NUMBERS_PER_VERSION = 1_000_000;

    /** A number for a commit: its version, and six random digits that tell it from rivals for that version. */
    public static long newNumber(long version, Random random) {
        return firstNumber(version) + random.nextInt(NUMBERS_PER_VERSION);
    }

    static long firstNumber(long version) {
        return version * NUMBERS_PER_VERSION;
    }

    public static long versionOf(long number) {
        return number / NUMBERS_PER_VERSION;
    }

    /** Whether an action sets Varve's state. */
    public static boolean isSetBy(Action action) {
        return (action.is(Action.DOMAIN)
                        && action.body().path("domain").asText().equals(NAME))
                || (action.is(Action.TXN)
                        && action.body().path("appId").asText().equals(NAME));
    }

    /** The record that an action sets, given its entry's {@code commitInfo}; null if it removes the domain. */
    static @Nullable StateRecord of(Action action, JsonNode info) {
        JsonNode body = action.body();
        if (action.is(Action.TXN)) {
            return new StateRecord(
                    body.path("version").asLong(), info.path(TEXT).textValue());
        }
        return body.path("removed").asBoolean()
                ? null
                : new StateRecord(-1, body.path("configuration").asText());
    }

    public boolean isInDomain() {
        return commit < 0;
    }
}
