package io.varve.delta;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.delta.storage.HDFSLogStore;
import io.delta.storage.HadoopFileSystemLogStore;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Iterator;
import java.util.Set;
import java.util.UUID;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Makes Spark and other users of Delta's {@code LogStore} commit only to a free name, as Varve does: with
 * {@code If-None-Match} on S3, and with a hard link on local disk. Delta's defaults for both look and then write, so
 * they can replace a commit that another process made in between. On HDFS its default is safe, and is used.
 *
 * <p>It uses no other class of Varve. On S3 it needs the S3A of Hadoop 3.4.2 or later.
 */
public final class ConditionalLogStore extends HadoopFileSystemLogStore {
    // Spelled out, so that the class loads on an older Hadoop and can say what is wrong.
    private static final String CONDITIONAL = "fs.option.create.conditional.overwrite";

    private static final Set<String> RENAMING = Set.of("file", "hdfs", "viewfs");

    private final HDFSLogStore byRename;

    public ConditionalLogStore(Configuration configuration) {
        super(configuration);
        byRename = new HDFSLogStore(configuration);
    }

    @Override
    public void write(Path path, Iterator<String> actions, Boolean overwrite, Configuration configuration)
            throws IOException {
        FileSystem files = path.getFileSystem(configuration);
        String scheme = files.getUri().getScheme();
        if (scheme.equals("file") && !overwrite) {
            link(new File(files.makeQualified(path).toUri().getPath()), join(actions));
        } else if (RENAMING.contains(scheme)) {
            byRename.write(path, actions, overwrite, configuration);
        } else if (overwrite) {
            byte[] content = join(actions);
            try (OutputStream out = files.create(path, true)) {
                out.write(content);
            }
        } else {
            create(files, path, join(actions));
        }
    }

    @Override
    public Boolean isPartialWriteVisible(Path path, Configuration configuration) {
        try {
            return RENAMING.contains(path.getFileSystem(configuration).getUri().getScheme());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Closing an S3A stream commits it, so every line must be at hand before one is opened. */
    private static byte[] join(Iterator<String> actions) {
        ByteArrayOutputStream lines = new ByteArrayOutputStream();
        actions.forEachRemaining(action -> lines.writeBytes((action + "\n").getBytes(UTF_8)));
        return lines.toByteArray();
    }

    private static void link(File file, byte[] content) throws IOException {
        File hidden = new File(file.getParentFile(), "." + UUID.randomUUID() + ".tmp");
        try {
            try (FileOutputStream out = new FileOutputStream(hidden)) {
                out.write(content);
                out.getFD().sync();
            }
            Files.createLink(file.toPath(), hidden.toPath());
        } finally {
            Files.deleteIfExists(hidden.toPath());
        }
    }

    private static void create(FileSystem files, Path path, byte[] content) throws IOException {
        if (!files.hasPathCapability(path, CONDITIONAL)) {
            throw new UnsupportedOperationException("Cannot commit " + path + " safely: its file system has no"
                    + " conditional writes. On S3, use s3a:// with hadoop-aws 3.4.2 or later and"
                    + " fs.s3a.create.conditional.enabled=true.");
        }
        FSDataOutputStreamBuilder<?, ?> file = files.createFile(path);
        try (OutputStream out = file.must(CONDITIONAL, true).build()) {
            out.write(content);
        } catch (IOException failure) {
            settle(files, path, content, failure);
        }
    }

    /** A put that failed may have landed, or been refused because the client's own earlier try had. */
    private static void settle(FileSystem files, Path path, byte[] content, IOException failure) throws IOException {
        try (InputStream in = files.open(path)) {
            if (Arrays.equals(in.readNBytes(content.length + 1), content)) {
                return;
            }
        } catch (FileNotFoundException absent) {
            failure.addSuppressed(absent);
            throw failure;
        }
        FileAlreadyExistsException taken = new FileAlreadyExistsException(path.toString());
        taken.initCause(failure);
        throw taken;
    }
}
