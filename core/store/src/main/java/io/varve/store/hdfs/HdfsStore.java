package io.varve.store.hdfs;

import io.varve.store.FileStore;
import io.varve.store.ReadChannel;
import io.varve.store.Store;
import io.varve.store.StorePaths;
import io.varve.store.StoreSettings;
import io.varve.store.StoreUrl;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.CreateFlag;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Options;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PathIsNotEmptyDirectoryException;
import org.apache.hadoop.fs.RemoteIterator;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.ipc.RemoteException;

/** A directory on HDFS. A name is claimed by a rename that does not overwrite. */
final class HdfsStore extends FileStore {
    private static final int IO_BUFFER_BYTES = 64 * 1024;

    private final HdfsConnection connection;
    private final StoreUrl root;
    private final boolean owner;

    private HdfsStore(HdfsConnection connection, StoreUrl root, boolean owner) {
        this.connection = connection;
        this.root = root;
        this.owner = owner;
    }

    /** Checks the settings, and makes no request. */
    static Store open(StoreUrl url, StoreSettings settings) {
        return new HdfsStore(new HdfsConnection(url.authority(), new HdfsClientConfig(settings)), url, true);
    }

    @Override
    public String url() {
        return root.toString();
    }

    @Override
    public Store child(String directory) {
        return new HdfsStore(connection, root.child(directory), false);
    }

    @Override
    public Optional<byte[]> read(String path) {
        return call("read", path, () -> {
            try (FSDataInputStream in = files().open(resolve(path))) {
                return Optional.of(in.readAllBytes());
            } catch (FileNotFoundException e) {
                return Optional.empty();
            }
        });
    }

    @Override
    public SeekableByteChannel open(String path) {
        return call("read", path, () -> {
            long size = files().getFileStatus(resolve(path)).getLen();
            FSDataInputStream in = files().open(resolve(path));
            return new ReadChannel(size) {
                @Override
                protected void readAt(long position, ByteBuffer target) {
                    call("read", path, () -> {
                        in.seek(position);
                        if (in.read(target) < 0) {
                            throw new EOFException("it ends before byte " + position);
                        }
                        return true;
                    });
                }

                @Override
                protected void release() throws IOException {
                    in.close();
                }
            };
        });
    }

    @Override
    public Optional<Entry> stat(String path) {
        return call("look up", path, () -> {
            try {
                return Optional.of(files().getFileStatus(resolve(path)))
                        .filter(FileStatus::isFile)
                        .map(file -> entry(path, file));
            } catch (FileNotFoundException e) {
                return Optional.empty();
            }
        });
    }

    @Override
    public List<Entry> list(String directory) {
        return call("list", directory, () -> collect(directory, new ArrayList<>()));
    }

    /** The NameNode lists in order, a page at a time, and only the first page is asked for. */
    @Override
    public Optional<String> first(String directory, Predicate<String> wanted) {
        return call(
                "list",
                directory,
                () -> children(directory, 1, file -> file.isFile() && wanted.test(name(file))).stream()
                        .map(HdfsStore::name)
                        .findFirst());
    }

    @Override
    public Map<String, Long> sizesAfter(String directory, String after) {
        Predicate<FileStatus> wanted = file -> file.isFile() && name(file).compareTo(after) > 0;
        return call(
                "list",
                directory,
                () -> children(directory, Integer.MAX_VALUE, wanted).stream()
                        .collect(Collectors.toMap(HdfsStore::name, FileStatus::getLen)));
    }

    @Override
    public List<String> directories(String directory) {
        return call(
                "list",
                directory,
                () -> children(directory, Integer.MAX_VALUE, FileStatus::isDirectory).stream()
                        .map(HdfsStore::name)
                        .toList());
    }

    @Override
    public void delete(String path) {
        call("delete", path, () -> files().delete(resolve(path), false));
    }

    @Override
    public void close() {
        if (owner) {
            connection.close();
        }
    }

    @Override
    protected <T> T call(String action, String path, Call<T> call) {
        return connection.call(action, root.child(path), call::run);
    }

    @Override
    protected boolean allows(String name) {
        return HdfsNames.violation(name).isEmpty();
    }

    @Override
    protected OutputStream write(String path) throws IOException {
        DistributedFileSystem files = files();
        Path file = resolve(path);
        return files.create(
                file,
                FsPermission.getFileDefault(),
                EnumSet.of(CreateFlag.CREATE, CreateFlag.SYNC_BLOCK),
                IO_BUFFER_BYTES,
                files.getDefaultReplication(file),
                files.getDefaultBlockSize(file),
                null);
    }

    @Override
    protected boolean moveIfFree(String from, String to) throws IOException {
        try {
            if (!rename(resolve(from), resolve(to), Options.Rename.NONE)) {
                throw new IOException(from + " vanished");
            }
            return true;
        } catch (FileAlreadyExistsException e) {
            return false;
        }
    }

    @Override
    protected boolean move(String from, String to) throws IOException {
        return rename(resolve(from), resolve(to), Options.Rename.OVERWRITE);
    }

    @Override
    protected void deleteTree(String directory) throws IOException {
        files().delete(resolve(directory), true);
    }

    @Override
    protected void deleteIfEmpty(String directory) throws IOException {
        try {
            files().delete(resolve(directory), false);
        } catch (RemoteException e) {
            if (!e.getClassName().equals(PathIsNotEmptyDirectoryException.class.getName())) {
                throw e;
            }
        } catch (PathIsNotEmptyDirectoryException expected) {
            // It holds a file, so it stays.
        }
    }

    /** False if the source is missing. The plain rename would say so of a taken name and a missing parent too. */
    private boolean rename(Path from, Path to, Options.Rename mode) throws IOException {
        for (boolean madeParent = false; ; madeParent = true) {
            try {
                files().rename(from, to, mode);
                return true;
            } catch (FileNotFoundException e) {
                if (!files().exists(from)) {
                    return false;
                }
                if (madeParent) {
                    throw e;
                }
                files().mkdirs(to.getParent());
            }
        }
    }

    private List<Entry> collect(String directory, List<Entry> found) throws IOException {
        for (FileStatus child : children(directory, Integer.MAX_VALUE, any -> true)) {
            String path = StorePaths.join(directory, name(child));
            if (child.isDirectory()) {
                collect(path, found);
            } else {
                found.add(entry(path, child));
            }
        }
        return found;
    }

    private List<FileStatus> children(String directory, int most, Predicate<FileStatus> wanted) throws IOException {
        List<FileStatus> found = new ArrayList<>();
        Path parent = resolve(directory);
        try {
            RemoteIterator<FileStatus> all = files().listStatusIterator(parent);
            while (found.size() < most && all.hasNext()) {
                FileStatus child = all.next();
                // The listing of a file is the file itself.
                if (child.getPath().depth() > parent.depth() && wanted.test(child)) {
                    found.add(child);
                }
            }
        } catch (FileNotFoundException e) {
            return List.of();
        }
        return found;
    }

    private DistributedFileSystem files() throws IOException {
        try {
            return connection.files();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("interrupted");
        }
    }

    private Path resolve(String path) {
        return new Path(null, null, "/" + root.child(path).path());
    }

    private static String name(FileStatus file) {
        return file.getPath().getName();
    }

    private static Entry entry(String path, FileStatus file) {
        return new Entry(path, file.getLen(), Instant.ofEpochMilli(file.getModificationTime()));
    }
}
