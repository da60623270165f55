package io.varve.table;

/** One commit on its way into the log. It has three outcomes: landed, lost, and unknown. */
public interface Commit {

    /**
     * Writes the entry, as often as other writers take its place.
     *
     * <p>A {@link io.varve.store.StoreException} means that the outcome is unknown: the entry may have landed,
     * or may still. Keep the staged files and call this again, on this object, which remembers where to look. After
     * a {@link TableException} leave the files alone too: the commit has discarded them if it cannot have landed.
     */
    Outcome attempt();

    /** A known outcome. */
    sealed interface Outcome {}

    /** The entry is in the log at {@code version}. Its files may not be published yet. */
    record Landed(long version, TableState state) implements Outcome {}

    /** The entry is not in the log and never will be, so its staged files may be discarded. */
    record Lost(String reason, TableState state) implements Outcome {}
}
