package io.varve.store;

import java.io.OutputStream;
import java.nio.channels.SeekableByteChannel;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;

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

    /** Writes a small object, whole or not at all, over whatever has its name. */
    void replace(String path, byte[] content);

    /** Reads a small object. */
    Optional<byte[]> read(String path);

    /** Reads a file of any size. */
    SeekableByteChannel open(String path);

    Optional<Entry> stat(String path);

    /** The files in and below a directory, in no order; none if it is missing. */
    List<Entry> list(String directory);

    /**
     * The least {@code wanted} name among a directory's own files. Where the store lists in order (S3, HDFS), this
     * costs the same however many files follow it.
     */
    Optional<String> first(String directory, Predicate<String> wanted);

    /** The size of each of a directory's own files whose name sorts after {@code after}, by that name. */
    default Map<String, Long> sizesAfter(String directory, String after) {
        return child(directory).list("").stream()
                .filter(file -> !file.path().contains("/") && file.path().compareTo(after) > 0)
                .collect(Collectors.toMap(Entry::path, Entry::bytes));
    }

    /** The names of a directory's own subdirectories, in no order. */
    List<String> directories(String directory);

    /** Removes a file, if it is there. */
    void delete(String path);

    /**
     * Removes a directory and those below it, as far as they hold no file. An object store has no empty directories. On
     * a file system, a file that is being put there at that moment may need a second try.
     */
    default void removeEmptyDirectories(String directory) {}

    /** Starts a file of any size, which no reader sees until it is {@linkplain #complete completed}. */
    Upload upload(String path);

    /**
     * Puts a finished upload in place, atomically. Any process with a store on this same directory may do so, any
     * number of times; it never brings back a file that was completed and then deleted.
     *
     * @return false if the file is neither staged nor in place
     */
    boolean complete(String path, String handle);

    /** Gives up an upload, so that it can never be completed. If it has been completed, the file stays. */
    void abort(String path, String handle);

    /**
     * Uploads that are neither completed nor aborted. Some stores (MinIO) report none, and expire them by themselves,
     * so absence from this list proves nothing.
     */
    List<Staged> staged();

    @Override
    void close();

    /** A file on its way to the store. One thread at a time may use it; closing it unfinished aborts it. */
    interface Upload extends AutoCloseable {

        /** Takes the bytes, and buffers a bounded amount. Closing it does nothing. */
        OutputStream out();

        /** Waits until the store holds all the bytes, and returns the handle to complete or abort them with. */
        String finish();

        /**
         * Ends the file and puts it in place at once, in one request if it is small and the store can. After a
         * {@link StoreException} the file may be in place or not.
         *
         * @return false if the store dropped the upload
         */
        boolean finishInPlace();

        @Override
        void close();
    }

    /** An upload that the store still holds. Its path and id are what {@link #abort} takes. */
    record Staged(String path, String id, Instant started) {

        /** A handle is an upload's id, and after a space whatever else completing it takes. */
        public static String idOf(String handle) {
            int space = handle.indexOf(' ');
            return space < 0 ? handle : handle.substring(0, space);
        }
    }

    /** A file, with its path relative to the store. */
    record Entry(String path, long bytes, Instant modified) {}
}
