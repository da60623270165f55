package io.varve.iceberg.io;

import io.varve.store.Store;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import org.apache.iceberg.exceptions.NotFoundException;
import org.apache.iceberg.io.ByteBufferInputStream;
import org.apache.iceberg.io.InputFile;
import org.apache.iceberg.io.OutputFile;
import org.apache.iceberg.io.PositionOutputStream;
import org.apache.iceberg.io.SeekableInputStream;
import org.jspecify.annotations.Nullable;

/** A small file that is read whole, and written whole when its stream is closed. */
final class StoredFile implements InputFile, OutputFile {
    private final String location;
    private final Store store;
    private final String path;
    private byte @Nullable [] content;

    StoredFile(String location, Store store, String path) {
        this.location = location;
        this.store = store;
        this.path = path;
    }

    Store store() {
        return store;
    }

    String path() {
        return path;
    }

    @Override
    public String location() {
        return location;
    }

    @Override
    public long getLength() {
        return content().length;
    }

    @Override
    public SeekableInputStream newStream() {
        return ByteBufferInputStream.wrap(List.of(ByteBuffer.wrap(content())));
    }

    @Override
    public boolean exists() {
        return store.stat(path).isPresent();
    }

    /** The library gives each new file a random name, so there is nothing to overwrite. */
    @Override
    public PositionOutputStream create() {
        return new Output();
    }

    @Override
    public PositionOutputStream createOrOverwrite() {
        return new Output();
    }

    @Override
    public InputFile toInputFile() {
        return this;
    }

    @Override
    public String toString() {
        return location;
    }

    private byte[] content() {
        if (content == null) {
            content = store.read(path).orElseThrow(() -> new NotFoundException("%s is missing", location));
        }
        return content;
    }

    private final class Output extends PositionOutputStream {
        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        private boolean closed;

        @Override
        public long getPos() {
            return bytes.size();
        }

        @Override
        public void write(int b) {
            bytes.write(b);
        }

        @Override
        public void write(byte[] more, int offset, int length) {
            bytes.write(more, offset, length);
        }

        @Override
        public void close() {
            if (!closed) {
                closed = true;
                store.replace(path, bytes.toByteArray());
            }
        }
    }
}
