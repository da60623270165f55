package io.varve.table.admin;

import io.varve.table.ExpiredFileException;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableState;
import java.util.ArrayList;
import java.util.List;

/** Finishes the commits that a crash left pending, and takes back those that cannot be finished. */
public final class Repair {
    private Repair() {}

    /**
     * What a repair did.
     *
     * @param published versions that readers now see
     * @param undone versions that were taken back
     * @param stuck for each version that has lost a file and is still pending, the message that names it
     * @param moves the offsets that undoing set back
     */
    public record Report(List<Long> published, List<Long> undone, List<String> stuck, List<Rewind.Move> moves) {}

    /** Publishes what is pending. It is safe beside a running sink. */
    public static Report finish(Table table) {
        return run(table, false);
    }

    /** Like {@link #finish}, but a version that has lost a file is undone, so that its records are loaded again. */
    public static Report undo(Table table) {
        return run(table, true);
    }

    private static Report run(Table table, boolean undo) {
        List<Long> published = new ArrayList<>();
        List<Long> undone = new ArrayList<>();
        List<String> stuck = new ArrayList<>();
        List<Rewind.Move> moves = new ArrayList<>();
        PendingCommits commits = PendingCommits.of(table);
        for (PendingCommits.Pending pending : commits.at(table.requireState())) {
            try {
                commits.publish(pending::equals);
                published.add(pending.version());
            } catch (ExpiredFileException e) {
                if (undo) {
                    TableState before = table.requireState();
                    commits.undo(pending.version()).sources().forEach((source, progress) -> {
                        long from = before.progress(source).nextOffset();
                        if (progress.nextOffset() < from) {
                            moves.add(new Rewind.Move(source, from, progress.nextOffset()));
                        }
                    });
                    undone.add(pending.version());
                } else {
                    stuck.add(String.valueOf(e.getMessage()));
                }
            }
        }
        return new Report(published, undone, stuck, moves);
    }
}
