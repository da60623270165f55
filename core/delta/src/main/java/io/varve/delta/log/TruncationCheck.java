package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.table.TableException;
import io.varve.table.TableState;

/**
 * Finds entries of Varve's that have lost their last lines. What is left of one is still valid JSON, and would move the
 * offsets past rows whose files it no longer adds.
 */
public final class TruncationCheck {
    /** The member of {@code commitInfo} that says how many actions the entry has. The first release left it out. */
    public static final String ACTION_COUNT = "varveActions";

    private TruncationCheck() {}

    static CommitFile requireWhole(CommitFile entry, String url) {
        JsonNode info = entry.info();
        int actions = entry.actions().size();
        if (info.path(ACTION_COUNT).asInt(actions) != actions) {
            throw damaged(entry, url, "it has " + actions + " of its " + info.get(ACTION_COUNT) + " actions");
        } else if (entry.isVarves() && entry.actions().stream().noneMatch(StateRecord::isSetBy)) {
            throw damaged(entry, url, "it lacks Varve's offsets");
        }
        return entry;
    }

    /** Holds an append that does not count its actions against the rows that it adds to the table's count. */
    static void requireRows(CommitFile entry, DeltaSnapshot before, DeltaSnapshot after, String url) {
        if (entry.info().has(ACTION_COUNT) || !entry.info().has(CommitFile.OFFSETS)) {
            return;
        }
        String place = url + "/" + CommitFile.path(entry.version());
        long earlier = rows(before, place);
        long later = rows(after, place);
        long added =
                entry.all(Action.ADD).stream().mapToLong(add -> add.rows(place)).sum();
        if (earlier != TableState.UNCOUNTED && later != TableState.UNCOUNTED && added != later - earlier) {
            throw damaged(entry, url, "its files hold " + added + " of its " + (later - earlier) + " rows");
        }
    }

    private static long rows(DeltaSnapshot head, String place) {
        StateRecord state = head.state();
        String text = state == null ? null : state.text();
        return text == null
                ? TableState.UNCOUNTED
                : DeltaJson.parse(text, place).path("rows").asLong();
    }

    private static TableException damaged(CommitFile entry, String url, String cause) {
        return new TableException(url + "/" + CommitFile.path(entry.version()) + " is damaged: " + cause
                + ". Restore it from a copy or from the bucket's older versions.");
    }
}
