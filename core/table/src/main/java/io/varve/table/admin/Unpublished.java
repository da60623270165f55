package io.varve.table.admin;

import io.varve.common.Quantities;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/**
 * A committed version that readers may not see whole.
 *
 * @param stuck whether it has been pending for longer than publishing takes, so that its writer has probably died
 */
public record Unpublished(TableChange change, Duration age, boolean stuck) {
    private static final Duration STUCK_AFTER = Duration.ofMinutes(1);

    static List<Unpublished> of(Table table, TableState state, Instant now) {
        return PendingCommits.of(table).at(state).stream()
                .flatMap(pending -> table.changes(pending.version() - 1, pending.version()).stream())
                .map(change -> {
                    Duration age = Duration.between(change.time(), now);
                    return new Unpublished(change, age, age.compareTo(STUCK_AFTER) > 0);
                })
                .toList();
    }

    /** Whether it replaces files, so that a reader may see old and new side by side. */
    public boolean isSwap() {
        return !change.removed().isEmpty();
    }

    /** What readers see meanwhile, and the remedy. */
    public String describe() {
        String added = Quantities.count(change.added().size(), "file");
        String effect = isSwap()
                ? "It replaces " + Quantities.count(change.removed().size(), "file") + " with " + added
                        + ", so readers may see rows twice."
                : "Readers may miss its " + added + ".";
        return "Version " + change.version() + ", committed at " + change.time() + ", is unpublished. " + effect
                + (stuck ? " Run `varve repair`." : " Its writer is probably still publishing it.");
    }
}
