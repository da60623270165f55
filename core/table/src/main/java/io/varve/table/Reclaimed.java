package io.varve.table;

/** What a clean-up removed, or would remove in a dry run. */
public record Reclaimed(long versions, long files, long bytes) {
    public static final Reclaimed NONE = new Reclaimed(0, 0, 0);

    public Reclaimed plus(Reclaimed other) {
        return new Reclaimed(versions + other.versions, files + other.files, bytes + other.bytes);
    }

    public boolean isNothing() {
        return versions == 0 && files == 0;
    }
}
