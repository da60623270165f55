package io.varve.table.store;

import java.nio.channels.SeekableByteChannel;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * A directory on S3, HDFS or local disk. Paths are relative to it, with {@code /} between their parts, and are taken
 * literally: nothing in them is a pattern or an escape. Every method is safe to call from several threads, and throws
 * {@link StoreException} when a request fails.
 */
public interface Store extends AutoCloseable {

    /** This directory's URL, with no secret and no trailing slash. */
    String url();

    /** A directory below this one. It shares this store's connections, and closing it does nothing. */
    Store child(String directory);

    /** Tries each operation that a writer needs, and checks that a second {@link #create} of one name is refused. */
    void probe();

    /**
     * Writes a small object, whole or not at all, if its name is free. Of several racing callers, one wins.
     *
     * @return false if the name is taken, perhaps by an earlier try of this same call
     */
    boolean create(String path, byte[] content);

    /** Reads a small object. */
    Optional<byte[]> read(String path);

    /** Reads a file of any size. */
    SeekableByteChannel open(String path);

    Optional<Entry> stat(String path);

    /** The files in and below a directory, in no order; none if it is missing. */
    List<Entry> list(String directory);

    /** The names of a directory's own subdirectories, in no order. */
    List<String> directories(String directory);

    /** Removes a file, if it is there. */
    void delete(String path);

    @Override
    void close();

    /** A file, with its path relative to the store. */
    record Entry(String path, long bytes, Instant modified) {}
}
