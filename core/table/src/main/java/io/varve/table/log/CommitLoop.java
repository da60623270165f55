package io.varve.table.log;

import io.varve.common.Backoff;
import io.varve.common.UserException;
import io.varve.table.Commit;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.util.Optional;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The optimistic commit of every format.
 *
 * <ol>
 *   <li>Plan against the newest version. A conflict ends the commit as lost.
 *   <li>Propose the next version. If another writer has taken it, wait a random time and go back to 1.
 *   <li>If the result is unknown, keep the proposal: the next attempt starts by putting the same one again.
 * </ol>
 *
 * <p>A later version is proposed only once another commit is known to hold the earlier one, so at most one lands.
 */
public final class CommitLoop implements Commit {
    /** Makes a commit's proposals. */
    public interface Planner {
        /**
         * Reads the newest version and plans the next. Empty if it must be asked again, having changed the log itself.
         *
         * @param startedAt a time before the log is read
         */
        Optional<Proposal> plan(long startedAt);

        /** Called before a proposal whose result is unknown is put again. */
        default void beforeRetry() {}

        /** Called if planning has failed for good, so that no proposal has landed or will. */
        default void abandon() {}
    }

    private final TableContext context;
    private final Turns turns;
    private final Planner planner;
    private @Nullable Proposal inDoubt;
    private @Nullable Outcome outcome;
    private @Nullable RuntimeException refusal;

    CommitLoop(TableContext context, Turns turns, Planner planner) {
        this.turns = turns;
        this.context = context;
        this.planner = planner;
    }

    /** Commits a change that is safe to plan again whatever became of an earlier try, and returns the new state. */
    public static TableState untilLanded(TableContext context, LongFunction<Proposal> plan) {
        while (true) {
            if (new CommitLoop(context, new Turns(context), startedAt -> Optional.of(plan.apply(startedAt))).attempt()
                    instanceof Landed landed) {
                return landed.state();
            }
        }
    }

    @Override
    public Outcome attempt() {
        long calledAt = context.clock().millis();
        if (refusal != null) {
            throw refusal;
        } else if (inDoubt != null) {
            planner.beforeRetry();
        } else if (outcome == null) {
            turns.await();
        }
        Backoff backoff = Backoff.forRaces(context.clock(), context.random());
        while (outcome == null) {
            long startedAt = context.clock().millis();
            if (inDoubt == null) {
                inDoubt = plan(startedAt).orElse(null);
            }
            if (inDoubt != null) {
                outcome = inDoubt.put().orElse(null);
                inDoubt = null;
                if (outcome == null) {
                    context.sleep().accept(backoff.lostRace(startedAt));
                } else if (outcome instanceof Landed) {
                    turns.landedAfter(startedAt - calledAt);
                }
            }
        }
        return outcome;
    }

    private Optional<Proposal> plan(long startedAt) {
        try {
            return planner.plan(startedAt);
        } catch (TableException | UserException e) {
            refusal = e;
            planner.abandon();
            throw e;
        }
    }
}
