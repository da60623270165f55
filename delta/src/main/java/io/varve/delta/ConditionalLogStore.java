package io.varve.delta;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.delta.storage.HadoopFileSystemLogStore;
import java.io.ByteArrayOutputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileAlreadyExistsException;
import java.util.Arrays;
import java.util.Iterator;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataOutputStreamBuilder;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Makes Spark and other users of Delta's {@code LogStore} commit to S3 with {@code If-None-Match}, as Varve does. Delta's
 * default for S3 looks and then writes, so it can replace a commit that another process made in between.
 *
 * <p>It uses no other class of Varve, and needs the S3A of Hadoop 3.4.2 or later.
 */
public final class ConditionalLogStore extends HadoopFileSystemLogStore {
    // Spelled out, so that the class loads on an older Hadoop and can say what is wrong.
    private static final String CONDITIONAL = "fs.option.create.conditional.overwrite";

    public ConditionalLogStore(Configuration configuration) {
        super(configuration);
    }

    @Override
    public void write(Path path, Iterator<String> actions, Boolean overwrite, Configuration configuration)
            throws IOException {
        // Closing an S3A stream commits it, so every line must be at hand before one is opened.
        ByteArrayOutputStream lines = new ByteArrayOutputStream();
        actions.forEachRemaining(action -> lines.writeBytes((action + "\n").getBytes(UTF_8)));

        FileSystem files = path.getFileSystem(configuration);
        if (overwrite) {
            try (OutputStream out = files.create(path, true)) {
                lines.writeTo(out);
            }
        } else {
            create(files, path, lines.toByteArray());
        }
    }

    @Override
    public Boolean isPartialWriteVisible(Path path, Configuration configuration) {
        return false;
    }

    private static void create(FileSystem files, Path path, byte[] content) throws IOException {
        if (!files.hasPathCapability(path, CONDITIONAL)) {
            throw new UnsupportedOperationException("Cannot commit " + path + " safely: its file system has no"
                    + " conditional writes. Use ConditionalLogStore for s3a:// only, with hadoop-aws 3.4.2 or later"
                    + " and fs.s3a.create.conditional.enabled=true.");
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
