package io.varve.delta;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.Requests;
import io.varve.table.TableException;
import io.varve.table.Update;
import io.varve.table.directory.CarriedState;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Commits files that are in place.
 *
 * <ol>
 *   <li>Read the newest version. If it has reached the version of an earlier offer, the entry there says whether that
 *       offer landed: a put that failed or was refused proves nothing.
 *   <li>Give up if the plan conflicts with the newest version.
 *   <li>Offer the next entry, and go back to 1 unless the store says that it wrote it.
 * </ol>
 *
 * <p>All offers carry one id, and a later version is offered only once a rival is known to hold the earlier one, so at
 * most one of them lands. A crash before that leaves files that no reader sees, for {@code VACUUM} to delete.
 */
final class FileCommit implements Commit {
    /** Far more than a commit takes, and far less than VACUUM and log clean-up leave alone by default. */
    private static final long LONG_ABSENCE_MS = Duration.ofHours(1).toMillis();

    /** What differs between an append and a rewrite. */
    interface Plan {
        List<StagedFile> files();

        /** Why the commit cannot follow {@code newest}, if it cannot. */
        Optional<String> conflict(DeltaVersion newest);

        CommitFileBuilder draft(DeltaVersion newest);
    }

    private final DeltaTable table;
    private final Store store;
    private final Plan plan;
    private final String id;

    /** The version that an offer follows, while it is not known whether it landed. */
    private @Nullable DeltaVersion inDoubt;

    private @Nullable Outcome outcome;
    private @Nullable TableException refusal;

    FileCommit(DeltaTable table, Plan plan) {
        this.table = table;
        this.store = table.store();
        this.plan = plan;
        this.id = table.newId();
    }

    @Override
    public Outcome attempt() {
        if (refusal != null) {
            throw refusal;
        }
        try {
            return decide();
        } catch (TableException e) {
            if (inDoubt == null) {
                refusal = e;
                table.discard(plan.files());
            }
            throw e;
        }
    }

    private Outcome decide() {
        LongConsumer backoff = CarriedState.backoff(table.surroundings());
        while (outcome == null) {
            long startedAt = table.now();
            outcome = tryOnce(startedAt);
            if (outcome == null) {
                backoff.accept(startedAt);
            }
        }
        return outcome;
    }

    private @Nullable Outcome tryOnce(long startedAt) {
        DeltaVersion newest = table.newest();
        DeltaVersion base = inDoubt;
        if (base != null && newest.head().version() > base.head().version()) {
            Optional<CommitFile> found = table.log().entry(base.head().version() + 1);
            if (found.isEmpty()) {
                return afterCleanUp(base.head().version() + 1, newest);
            } else if (found.get().info().path("txnId").asText().equals(id)) {
                return landed(base, found.get());
            }
            inDoubt = null;
        }

        Optional<String> conflict = table.requestedLayout()
                .conflict(newest.state().layout())
                .or(() -> plan.conflict(newest))
                .or(this::vacuumedFile);
        if (conflict.isPresent() && inDoubt == null) {
            return new Lost(conflict.get(), newest.state());
        } else if (conflict.isPresent()) {
            // The earlier put may still arrive, until something else has its version.
            table.offer(newest, Update.NONE);
            return null;
        }

        CommitFile entry = plan.draft(newest).build(id);
        inDoubt = newest;
        if (store.create(CommitFile.path(entry.version()), entry.content())) {
            boolean stray =
                    table.now() - startedAt > LONG_ABSENCE_MS && table.log().deleteIfStray(entry.version());
            return stray ? null : landed(newest, entry);
        } else if (store.stat(CommitFile.path(entry.version())).isEmpty()) {
            throw new StoreException(
                    "The store refused " + store.url() + "/" + CommitFile.path(entry.version())
                            + " as taken, but does not show it",
                    true,
                    null);
        }
        return null;
    }

    private Outcome landed(DeltaVersion base, CommitFile entry) {
        return new Landed(entry.version(), table.landed(base, entry).state());
    }

    private Optional<String> vacuumedFile() {
        List<StagedFile> old = plan.files().stream()
                .filter(file -> table.now() - DirectStaging.startedAt(file) > LONG_ABSENCE_MS)
                .toList();
        List<Boolean> there = Requests.map(
                table.surroundings().requests(),
                old,
                file -> store.stat(file.path()).isPresent());
        return there.contains(false)
                ? Optional.of(old.get(there.indexOf(false)).path() + " was deleted, as VACUUM does, before its commit")
                : Optional.empty();
    }

    /** The entry that would settle an offer has been cleaned up. Its files have not, if they are still needed. */
    private Outcome afterCleanUp(long version, DeltaVersion newest) {
        Map<String, Action> live = table.files(newest.head().version());
        return plan.files().stream().anyMatch(file -> live.containsKey(file.path()))
                ? new Landed(version, newest.state())
                : new Lost("it was away until version " + version + " was cleaned up", newest.state());
    }
}
