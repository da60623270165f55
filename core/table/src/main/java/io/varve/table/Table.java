package io.varve.table;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Data files under a commit log, shared by any number of writers with no coordinator. Callers never ask which format a
 * table has: they ask its {@link #format} what it {@linkplain TableFormat#supports supports}.
 *
 * <p>Every method may wait for the store, is safe to call from several threads, and is safe to call again after a
 * {@link StoreException}. A {@link TableException} needs an operator.
 */
public interface Table {
    /** The table's directory. */
    Store store();

    /** The directory for files of Varve's own that no commit names. It needs a log. */
    default Store sideFiles() {
        return store().child("_varve");
    }

    TableFormat format();

    /** Tells this table from any other that has been, or will be, in the same place. It needs a log. */
    String id();

    /** Reads the newest state; empty if the table has no log yet. */
    Optional<TableState> state();

    /** The newest state of a table that must exist. */
    default TableState requireState() {
        return state().orElseThrow(() -> TableException.noLog(this));
    }

    /**
     * Starts the log unless there is one, and returns the newest state. A table that never had a row takes the layout
     * in place of its own. From then on this object commits nothing while the table has any other layout.
     *
     * @throws TableException if the table has another layout and has had rows, or if another writer has changed the
     *     layout since this object first asked for it
     */
    TableState create(Layout layout);

    /**
     * Refuses a schema that this table cannot hold, while the record that needs it can still go to the dead letter
     * queue. It makes no request.
     *
     * @param current the table schema that rows were merged into, or null if there is none yet
     * @throws UserException naming the column, the cause and the remedy
     */
    void checkSchema(@Nullable Schema current, Schema merged);

    /**
     * The schema, with this format's field ids and types, that files must be written with if the commit that adds them
     * also sets {@code wanted} as the table's schema.
     */
    default Schema storedForm(Schema wanted) {
        return wanted;
    }

    /**
     * Changes the schema, offsets or properties. {@code plan} is asked again, with the newer state, whenever another
     * writer commits first. Nothing is committed for an update that would change nothing.
     *
     * @return the new state. Files must be written with its schema, since a format may choose the field ids itself.
     */
    TableState update(Function<TableState, Update> plan);

    /**
     * Starts a file.
     *
     * @param name one of {@link FileNames}, with the file format's suffix
     */
    Staging stage(PartitionValues partition, String name);

    /** Gives up staged files that are known to be in no commit. It never throws: clean-up gets what is left. */
    void discard(Collection<StagedFile> files);

    /** Prepares a commit of files. Once it has landed, readers may still wait for {@link PendingCommits#publish}. */
    Commit commit(CommitRequest request);

    /**
     * Lists the files in and below a directory, as they were at exactly the returned state's version, whatever is being
     * appended or rewritten meanwhile. Each of them is in place, for which the table may have to finish earlier commits.
     *
     * @param directory relative to the table; empty for all of it
     */
    Snapshot snapshot(String directory);

    /**
     * Like a {@link #snapshot} of the whole table, but a format may leave out the files of time partitions that had not
     * ended by {@code time}, and so need not read its lists of them.
     */
    default Snapshot snapshotEndedBy(Instant time) {
        return snapshot("");
    }

    /**
     * The positions, from 0, of the rows that readers must skip in a file, at the version of the snapshot that it comes
     * from. Other engines can delete rows in any table of a format that has {@link Capability#ROW_DELETES}. The caller
     * may change the bitmap. No request is made for a file with no deleted row.
     */
    default Roaring64NavigableMap deletedRows(DataFile file) {
        return new Roaring64NavigableMap();
    }

    /**
     * The changes to files after version {@code after}, up to and including {@code last}, oldest first.
     *
     * @throws TableException if some of them are no longer in the log
     */
    List<TableChange> changes(long after, long last);

    /** The oldest version whose change is still in the log; 0 if the log is whole. */
    long oldestVersion();

    /** Removes old log entries, and old staged files that no commit names. */
    void cleanUp();

    /**
     * Drops the versions that a later one had superseded by {@code before}, and deletes the files that only they need.
     * The newest version always stays. It is safe beside writers and other callers, and lists no data directory.
     *
     * @param dryRun whether only to count
     */
    default Reclaimed expireHistory(Instant before, boolean dryRun) {
        return Reclaimed.NONE;
    }

    /**
     * Deletes the files that were written before {@code before} and that no retained version names. It may list the
     * whole table. A running commit's files are not named yet, so {@code before} must be days ago.
     *
     * @param dryRun whether only to count
     */
    default Reclaimed removeUnreferencedFiles(Instant before, boolean dryRun) {
        return Reclaimed.NONE;
    }

    /** How long old versions of an append table are kept without {@code history.retention.ms}; empty for no limit. */
    default Optional<Duration> defaultHistoryRetention() {
        return Optional.empty();
    }
}
