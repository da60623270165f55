package io.varve.store;

import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;

/**
 * A deterministic store in memory that behaves as S3 does, for injecting faults. It passes the contract suite.
 *
 * <p>Views made by {@link #child} and {@link #through} share one set of files, so each simulated process can have its
 * own interceptor, and a checker can look on with none.
 */
public final class MemoryStore implements Store {

    /** Stands between a caller and the store. */
    public interface Interceptor {
        /**
         * Runs a request now, later, twice or never.
         *
         * @param operation create, replace, read, open, stat, list, first, directories, delete, upload, complete, abort
         *     or staged
         * @param path from the root of the whole store
         * @param call takes effect atomically, and never returns null
         */
        <T> T around(String operation, String path, Supplier<T> call);
    }

    private static final Interceptor DIRECT = new Interceptor() {
        @Override
        public <T> T around(String operation, String path, Supplier<T> call) {
            return call.get();
        }
    };

    private record Blob(String key, byte[] content, Instant time) {}

    private static final class Bucket {
        final TreeMap<String, Blob> files = new TreeMap<>();
        final Map<String, Blob> uploads = new LinkedHashMap<>();
        long lastUpload;
    }

    private final Bucket bucket;
    private final Clock clock;
    private final String root;
    private final Interceptor interceptor;

    public MemoryStore() {
        this(Clock.systemUTC());
    }

    public MemoryStore(Clock clock) {
        this(new Bucket(), clock, "", DIRECT);
    }

    private MemoryStore(Bucket bucket, Clock clock, String root, Interceptor interceptor) {
        this.bucket = bucket;
        this.clock = clock;
        this.root = root;
        this.interceptor = interceptor;
    }

    /** This same directory, with every request sent through {@code other} in place of this view's interceptor. */
    public MemoryStore through(Interceptor other) {
        return new MemoryStore(bucket, clock, root, other);
    }

    /** Drops staged uploads below this directory, as a lifecycle rule does, and says how many. It is no request. */
    public int expire(Predicate<Staged> which) {
        synchronized (bucket) {
            List<Staged> expired = uploads().stream().filter(which).toList();
            expired.forEach(upload -> bucket.uploads.remove(upload.id()));
            return expired.size();
        }
    }

    @Override
    public String url() {
        return StorePaths.join("memory://lake", root);
    }

    @Override
    public MemoryStore child(String directory) {
        return new MemoryStore(bucket, clock, key(directory), interceptor);
    }

    @Override
    public void probe() {
        long unique;
        synchronized (bucket) {
            unique = ++bucket.lastUpload;
        }
        Probe.run(child(Probe.PREFIX + unique));
    }

    @Override
    public boolean create(String path, byte[] content) {
        return request("create", path, () -> bucket.files.putIfAbsent(key(path), blob(path, content)) == null);
    }

    @Override
    public void replace(String path, byte[] content) {
        request("replace", path, () -> bucket.files.put(key(path), blob(path, content)) == null);
    }

    @Override
    public Optional<byte[]> read(String path) {
        return request("read", path, () -> find(path).map(blob -> blob.content().clone()));
    }

    @Override
    public SeekableByteChannel open(String path) {
        return request("open", path, () -> find(path))
                .map(blob -> new Bytes(blob.content()))
                .orElseThrow(
                        () -> new StoreException("Cannot read " + url() + "/" + path + ": no such file", false, null));
    }

    @Override
    public Optional<Entry> stat(String path) {
        return request("stat", path, () -> find(path).map(this::entry));
    }

    @Override
    public List<Entry> list(String directory) {
        return request(
                "list",
                directory,
                () -> below(directory).values().stream().map(this::entry).toList());
    }

    @Override
    public Optional<String> first(String directory, Predicate<String> wanted) {
        int start = prefix(directory).length();
        return request("first", directory, () -> {
            for (String key : below(directory).keySet()) {
                if (key.indexOf('/', start) < 0 && wanted.test(key.substring(start))) {
                    return Optional.of(key.substring(start));
                }
            }
            return Optional.empty();
        });
    }

    @Override
    public List<String> directories(String directory) {
        int start = prefix(directory).length();
        return request(
                "directories",
                directory,
                () -> below(directory).keySet().stream()
                        .filter(key -> key.indexOf('/', start) >= 0)
                        .map(key -> key.substring(start, key.indexOf('/', start)))
                        .distinct()
                        .toList());
    }

    @Override
    public void delete(String path) {
        request("delete", path, () -> bucket.files.remove(key(path)) != null);
    }

    @Override
    public Upload upload(String path) {
        ByteArrayOutputStream content = new ByteArrayOutputStream();
        return new Upload() {
            @Override
            public OutputStream out() {
                return content;
            }

            @Override
            public String finish() {
                byte[] bytes = content.toByteArray();
                return request("upload", path, () -> {
                    String id = "upload-" + ++bucket.lastUpload;
                    bucket.uploads.put(id, blob(path, bytes));
                    return id;
                });
            }

            @Override
            public boolean finishInPlace() {
                return complete(path, finish());
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public boolean complete(String path, String handle) {
        return request("complete", path, () -> {
            Blob staged = bucket.uploads.remove(handle);
            if (staged != null) {
                bucket.files.put(staged.key(), staged);
            }
            return find(path).isPresent();
        });
    }

    @Override
    public void abort(String path, String handle) {
        request("abort", path, () -> bucket.uploads.remove(handle) != null);
    }

    @Override
    public List<Staged> staged() {
        return request("staged", "", this::uploads);
    }

    @Override
    public void close() {}

    private <T> T request(String operation, String path, Supplier<T> call) {
        return interceptor.around(operation, key(path), () -> {
            synchronized (bucket) {
                return call.get();
            }
        });
    }

    private List<Staged> uploads() {
        String prefix = prefix("");
        return bucket.uploads.entrySet().stream()
                .filter(upload -> upload.getValue().key().startsWith(prefix))
                .map(upload -> new Staged(
                        entry(upload.getValue()).path(),
                        upload.getKey(),
                        upload.getValue().time()))
                .toList();
    }

    private SortedMap<String, Blob> below(String directory) {
        return bucket.files.subMap(prefix(directory), prefix(directory) + Character.MAX_VALUE);
    }

    private Optional<Blob> find(String path) {
        return Optional.ofNullable(bucket.files.get(key(path)));
    }

    private Blob blob(String path, byte[] content) {
        return new Blob(key(path), content.clone(), clock.instant());
    }

    private Entry entry(Blob blob) {
        return new Entry(
                blob.key().substring(root.isEmpty() ? 0 : root.length() + 1), blob.content().length, blob.time());
    }

    private String key(String path) {
        return StorePaths.join(root, path);
    }

    private String prefix(String directory) {
        String key = key(directory);
        return key.isEmpty() ? "" : key + "/";
    }

    private static final class Bytes extends ReadChannel {
        private final byte[] content;

        Bytes(byte[] content) {
            super(content.length);
            this.content = content;
        }

        @Override
        protected void readAt(long position, ByteBuffer target) {
            target.put(content, (int) position, (int) Math.min(target.remaining(), content.length - position));
        }

        @Override
        protected void release() {}
    }
}
