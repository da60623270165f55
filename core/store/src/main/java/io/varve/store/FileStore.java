package io.varve.store;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A store on a file system. Every file is written whole under {@code _varve/staged}, with a name that no reader's
 * pattern matches, and then given its real name in one atomic step. Completing an upload uses up the staged file, which
 * is why it cannot happen twice.
 */
public abstract class FileStore implements Store {
    private static final Logger LOG = LoggerFactory.getLogger(FileStore.class);
    private static final String STAGED = "_varve/staged";
    private static final int LONGEST_NAME = 255;
    private static final int BUFFER_BYTES = 128 * 1024;

    /** A request to the file system. */
    protected interface Call<T> {
        T run() throws IOException;
    }

    /** Runs a request, and turns its failure into a {@link StoreException}. */
    protected abstract <T> T call(String action, String path, Call<T> call);

    /** Whether a file or a directory may have these characters in its name. */
    protected abstract boolean allows(String name);

    /** Starts a new file, and its directories. Once the stream is closed, the bytes outlive a power cut. */
    protected abstract OutputStream write(String path) throws IOException;

    /** Renames a file unless the name is taken, making directories as needed. Of racing callers, one wins. */
    protected abstract boolean moveIfFree(String from, String to) throws IOException;

    /** Renames a file over whatever has the name, making directories as needed; false if it is not there. */
    protected abstract boolean move(String from, String to) throws IOException;

    /** Removes a directory with all that it holds. */
    protected abstract void deleteTree(String directory) throws IOException;

    /** Removes a directory, atomically, unless it holds anything. */
    protected abstract void deleteIfEmpty(String directory) throws IOException;

    @Override
    public final void removeEmptyDirectories(String directory) {
        directories(directory).forEach(child -> removeEmptyDirectories(StorePaths.join(directory, child)));
        call("delete", directory, () -> {
            deleteIfEmpty(directory);
            return true;
        });
    }

    @Override
    public final void probe() {
        String scratch = Probe.PREFIX + UUID.randomUUID();
        Probe.run(child(scratch));
        call("delete", scratch, () -> {
            deleteTree(scratch);
            return true;
        });
    }

    @Override
    public final boolean create(String path, byte[] content) {
        String staged = stage(path, content);
        boolean created = call("create", path, () -> moveIfFree(staged, path));
        if (!created) {
            delete(staged);
        }
        return created;
    }

    @Override
    public final void replace(String path, byte[] content) {
        String staged = stage(path, content);
        if (!call("write", path, () -> move(staged, path))) {
            throw new StoreException("Cannot write " + url() + "/" + path + ": " + staged + " vanished", true, null);
        }
    }

    @Override
    public final Upload upload(String path) {
        // The name is first used after the commit, when a refusal would leave the table stuck.
        for (String name : StorePaths.join("", path).split("/", -1)) {
            if (name.isEmpty() || name.getBytes(StandardCharsets.UTF_8).length > LONGEST_NAME || !allows(name)) {
                throw new StoreException(
                        "Cannot write " + url() + "/" + path + ": this file system does not take '" + name
                                + "' as a name. A name has 1 to " + LONGEST_NAME + " bytes, and on HDFS no ':'."
                                + " Partition by other values.",
                        false,
                        null);
            }
        }
        return new FileUpload(path);
    }

    @Override
    public final boolean complete(String path, String handle) {
        return call("publish", path, () -> move(stagedPath(handle), path))
                || stat(path).isPresent();
    }

    @Override
    public final void abort(String path, String handle) {
        delete(stagedPath(handle));
    }

    @Override
    public final List<Staged> staged() {
        return list(STAGED).stream()
                .map(file -> new Staged(file.path(), file.path().substring(STAGED.length() + 1), file.modified()))
                .toList();
    }

    private String stage(String path, byte[] content) {
        String staged = stagedPath(newId());
        return call("write", path, () -> {
            try (OutputStream out = write(staged)) {
                out.write(content);
            }
            return staged;
        });
    }

    private static String newId() {
        return UUID.randomUUID() + ".staged";
    }

    private static String stagedPath(String handle) {
        return StorePaths.join(STAGED, handle);
    }

    /** Opens its file when the buffer first overflows. */
    private final class FileUpload extends OutputStream implements Upload {
        private final String path;
        private final String id = newId();
        private final BufferedOutputStream buffer = new BufferedOutputStream(this, BUFFER_BYTES);
        private final OutputStream out = new UploadStream(buffer::write);
        private @Nullable OutputStream file;
        private boolean ended;

        FileUpload(String path) {
            this.path = path;
        }

        @Override
        public OutputStream out() {
            return out;
        }

        @Override
        public void write(int b) {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) {
            call("write", path, () -> {
                file().write(bytes, offset, length);
                return true;
            });
        }

        @Override
        public String finish() {
            call("write", path, () -> {
                buffer.flush();
                file().close();
                return true;
            });
            ended = true;
            return id;
        }

        @Override
        public boolean finishInPlace() {
            return complete(path, finish());
        }

        @Override
        public void close() {
            OutputStream open = file;
            if (ended || open == null) {
                return;
            }
            ended = true;
            try {
                try {
                    open.close();
                } finally {
                    abort(path, id);
                }
            } catch (IOException | StoreException e) {
                LOG.warn("Left an unfinished file for a later clean-up in {}: {}", url(), e.toString());
            }
        }

        private OutputStream file() throws IOException {
            if (file == null) {
                file = FileStore.this.write(stagedPath(id));
            }
            return file;
        }
    }
}
