package io.varve.store.local;

import io.varve.store.FileStore;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.StorePaths;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** A directory on local disk. A name is claimed with a hard link, since a rename would overwrite. */
final class LocalStore extends FileStore {
    private final Path root;

    LocalStore(Path root) {
        this.root = root.toAbsolutePath().normalize();
    }

    @Override
    public String url() {
        return "file://" + StorePaths.withoutTrailingSlashes(root.toUri().getPath());
    }

    @Override
    public Store child(String directory) {
        return new LocalStore(resolve(directory));
    }

    @Override
    public Optional<byte[]> read(String path) {
        return call("read", path, () -> {
            try {
                return Optional.of(Files.readAllBytes(resolve(path)));
            } catch (NoSuchFileException e) {
                return Optional.empty();
            }
        });
    }

    @Override
    public SeekableByteChannel open(String path) {
        return call("read", path, () -> Files.newByteChannel(resolve(path)));
    }

    @Override
    public Optional<Entry> stat(String path) {
        return call(
                "look up",
                path,
                () -> attributes(path)
                        .filter(BasicFileAttributes::isRegularFile)
                        .map(file -> entry(path, file)));
    }

    @Override
    public List<Entry> list(String directory) {
        return call("list", directory, () -> collect(directory, new ArrayList<>()));
    }

    @Override
    public Optional<String> first(String directory, Predicate<String> wanted) {
        return call(
                "list",
                directory,
                () -> names(directory).stream()
                        .filter(wanted)
                        .sorted()
                        .filter(name -> !Files.isDirectory(resolve(StorePaths.join(directory, name))))
                        .findFirst());
    }

    @Override
    public Map<String, Long> sizesAfter(String directory, String after) {
        return call(
                "list",
                directory,
                () -> names(directory).stream()
                        .filter(name -> name.compareTo(after) > 0
                                && !Files.isDirectory(resolve(StorePaths.join(directory, name))))
                        .collect(Collectors.toMap(
                                name -> name,
                                name -> resolve(StorePaths.join(directory, name))
                                        .toFile()
                                        .length())));
    }

    @Override
    public List<String> directories(String directory) {
        return call(
                "list",
                directory,
                () -> names(directory).stream()
                        .filter(name -> Files.isDirectory(resolve(StorePaths.join(directory, name))))
                        .toList());
    }

    @Override
    public void delete(String path) {
        call("delete", path, () -> {
            Path file = resolve(path);
            if (Files.deleteIfExists(file)) {
                syncParent(file);
            }
            return true;
        });
    }

    @Override
    public void close() {}

    @Override
    protected <T> T call(String action, String path, Call<T> call) {
        try {
            return call.run();
        } catch (IOException | InvalidPathException e) {
            boolean passing = e instanceof ClosedByInterruptException
                    || String.valueOf(e.getMessage()).contains("No space left on device");
            throw new StoreException("Cannot " + action + " " + url() + "/" + path + ": " + e, passing, e);
        }
    }

    @Override
    protected boolean allows(String name) {
        return name.indexOf('\0') < 0;
    }

    @Override
    protected OutputStream write(String path) throws IOException {
        Path file = resolve(path);
        makeParent(file);
        FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
        return new BufferedOutputStream(Channels.newOutputStream(channel), 1) {
            @Override
            public void close() throws IOException {
                try (channel) {
                    flush();
                    channel.force(true);
                }
                syncParent(file);
            }
        };
    }

    @Override
    protected boolean moveIfFree(String from, String to) throws IOException {
        Path target = resolve(to);
        makeParent(target);
        try {
            Files.createLink(target, resolve(from));
        } catch (FileAlreadyExistsException e) {
            return false;
        }
        syncParent(target);
        Files.deleteIfExists(resolve(from));
        return true;
    }

    @Override
    protected boolean move(String from, String to) throws IOException {
        Path target = resolve(to);
        makeParent(target);
        try {
            Files.move(resolve(from), target, StandardCopyOption.ATOMIC_MOVE);
        } catch (NoSuchFileException e) {
            if (Files.exists(resolve(from))) {
                throw e;
            }
            return false;
        }
        syncParent(target);
        return true;
    }

    @Override
    protected void deleteTree(String directory) throws IOException {
        for (String name : names(directory)) {
            deleteTree(StorePaths.join(directory, name));
        }
        Files.deleteIfExists(resolve(directory));
    }

    @Override
    protected void deleteIfEmpty(String directory) throws IOException {
        try {
            Files.deleteIfExists(resolve(directory));
        } catch (DirectoryNotEmptyException expected) {
            // It holds a file, so it stays.
        }
    }

    private List<Entry> collect(String directory, List<Entry> files) throws IOException {
        for (String name : names(directory)) {
            String path = StorePaths.join(directory, name);
            Optional<BasicFileAttributes> found = attributes(path);
            if (found.isPresent() && found.get().isDirectory()) {
                collect(path, files);
            } else {
                found.ifPresent(file -> files.add(entry(path, file)));
            }
        }
        return files;
    }

    private List<String> names(String directory) throws IOException {
        List<String> names = new ArrayList<>();
        try (DirectoryStream<Path> children = Files.newDirectoryStream(resolve(directory))) {
            children.forEach(child -> names.add(nameOf(child)));
        } catch (NoSuchFileException | NotDirectoryException e) {
            return List.of();
        } catch (DirectoryIteratorException e) {
            throw new IOException(e);
        }
        return names;
    }

    private Optional<BasicFileAttributes> attributes(String path) throws IOException {
        try {
            return Optional.of(Files.readAttributes(resolve(path), BasicFileAttributes.class));
        } catch (NoSuchFileException e) {
            return Optional.empty();
        }
    }

    private Path resolve(String path) {
        String relative = StorePaths.join("", path);
        if (isAscii(relative)) {
            return root.resolve(relative);
        }
        // A JVM with a POSIX locale refuses such text as a path, but takes a URI's escapes as the name's own bytes.
        StringBuilder uri =
                new StringBuilder(StorePaths.withoutTrailingSlashes(root.toUri().toString()));
        for (String part : relative.split("/+", -1)) {
            uri.append('/').append(HexFormat.of().withPrefix("%").formatHex(part.getBytes(StandardCharsets.UTF_8)));
        }
        return Path.of(URI.create(uri.toString()));
    }

    private static String nameOf(Path file) {
        String name = String.valueOf(file.getFileName());
        if (isAscii(name)) {
            return name;
        }
        String path = StorePaths.withoutTrailingSlashes(file.toUri().getPath());
        return StorePaths.name(path);
    }

    private static boolean isAscii(String text) {
        return text.chars().allMatch(c -> c < 0x80);
    }

    private static Entry entry(String path, BasicFileAttributes file) {
        return new Entry(path, file.size(), file.lastModifiedTime().toInstant());
    }

    private static void makeParent(Path file) throws IOException {
        Path parent = file.getParent();
        if (parent == null || Files.isDirectory(parent)) {
            return;
        }
        makeParent(parent);
        try {
            Files.createDirectory(parent);
        } catch (FileAlreadyExistsException e) {
            if (!Files.isDirectory(parent)) {
                throw new FileSystemException(parent.toString(), null, "is a file, where a directory is needed");
            }
        }
        syncParent(parent);
    }

    /** A new name outlives a power cut only once its directory is on disk. */
    private static void syncParent(Path file) throws IOException {
        Path parent = file.getParent();
        if (parent != null) {
            try (FileChannel directory = FileChannel.open(parent)) {
                directory.force(true);
            }
        }
    }
}
