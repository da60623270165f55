package io.varve.table;

import io.varve.common.UserException;
import io.varve.store.Store;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.log.StoredSchema;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A directory of data files under a commit log, shared by any number of writers with no coordinator.
 *
 * <p>Every method may wait for the store, is safe to call from several threads, and is safe to call again after a
 * {@link io.varve.store.StoreException}. A {@link TableException} needs an operator.
 */
public interface Table {

    /** The table's directory. */
    Store store();

    /** The table's {@code table.format}. */
    default String format() {
        return "directory";
    }

    /** Tells this table from any other that has been, or will be, in the same directory. It needs a log. */
    default String id() {
        return "";
    }

    /** Reads the newest state; empty if the table has no log yet. */
    Optional<TableState> state();

    /**
     * Starts the log unless there is one, and returns the newest state. A table that never had a row takes the layout
     * in place of its own. From then on this object commits nothing while the table has any other layout.
     *
     * @throws TableException if the table has another layout and has had rows, or if another writer has changed the
     *     layout since this object first asked for it
     */
    TableState create(Layout layout);

    /**
     * Refuses a schema that this kind of table cannot hold, while the record that needs it can still be turned away.
     * It makes no request.
     *
     * @param current the table schema that rows were merged into, or null if there is none yet
     * @throws UserException naming the column, the cause and the remedy
     */
    default void checkSchema(@Nullable Schema current, Schema merged) {
        StoredSchema.textOf(merged);
    }

    /**
     * Changes the schema, offsets or properties. {@code plan} is asked again, with the newer state, whenever another
     * writer gets in first. No entry is written for an update that would change nothing.
     */
    TableState update(Function<TableState, Update> plan);

    /**
     * Starts a file.
     *
     * @param directory relative to the table; empty for the top
     * @param name one of {@link FileNames}, with the format's suffix
     */
    Staging stage(String directory, String name);

    /** Gives up staged files that are known to be in no entry. It never throws: housekeeping gets what is left. */
    void discard(Collection<StagedFile> files);

    /**
     * Prepares a commit of new rows. It is lost unless each source partition has the owner and the next offset that it
     * expects. Pending entries of those partitions are published before it lands.
     */
    Commit append(Append append);

    /** Prepares a commit that replaces files. */
    Commit rewrite(Rewrite rewrite);

    /**
     * Shows readers the pending versions that {@code which} picks, and clears them from the log.
     *
     * @return the newest state, in which none of the versions picked at the start is pending
     * @throws ExpiredFileException if the store has expired a staged file; the other versions are published
     */
    TableState publish(Predicate<TableState.Pending> which);

    /**
     * Lists the data files in and below a directory, as they were at exactly the returned state's version, whatever is
     * being appended or rewritten meanwhile. Pending versions are published first.
     *
     * @param directory relative to the table; empty for all of it
     */
    Snapshot snapshot(String directory);

    /**
     * Like {@link #snapshot}, but writes nothing, so it works with read-only credentials and on a stuck table. Files
     * that a pending version adds are listed though they may not be in place, and those that it removes are not.
     */
    default Snapshot preview(String directory) {
        return snapshot(directory);
    }

    /**
     * Takes back a pending version that can never be published: its files go, and the offsets that it moved are set
     * back and marked. {@link #changes} leaves out both versions from a range that has both.
     *
     * @throws TableException if the version is not pending, or has lost no file
     */
    default TableState undo(long version) {
        throw new TableException("Version " + version + " of " + store().url() + " is not pending: nothing to undo.");
    }

    /**
     * The changes to files after version {@code after}, up to and including {@code last}, oldest first.
     *
     * @throws TableException if some of them have been pruned
     */
    List<TableChange> changes(long after, long last);

    /** The oldest version whose change is not pruned; 0 if the log is whole, or if the format cannot tell. */
    default long oldestVersion() {
        return 0;
    }

    /** Prunes old log entries, and discards old staged files that no pending entry names. */
    void housekeep();
}
