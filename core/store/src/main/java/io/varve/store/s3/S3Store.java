package io.varve.store.s3;

import io.varve.store.Probe;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.StoreSettings;
import io.varve.store.StoreUrl;
import java.nio.channels.SeekableByteChannel;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.EncodingType;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Request;
import software.amazon.awssdk.services.s3.model.ListObjectsV2Response;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.S3Object;

/** A prefix in a bucket. A name is claimed with {@code If-None-Match}; a staged file is an uncompleted upload. */
final class S3Store implements Store {
    private static final int FIRST_PAGE = 8;
    private static final int CONFLICT_TRIES = 3;

    /** How stores answer the completion of an upload that is over, or that a rival is completing. */
    private static final Set<String> UPLOAD_GONE = Set.of("NoSuchUpload", "NoSuchKey", "InvalidPart", "BadDigest");

    private final S3Connection connection;
    private final ObjectOptions options;
    private final StoreUrl root;
    private final boolean owner;

    private S3Store(S3Connection connection, ObjectOptions options, StoreUrl root, boolean owner) {
        this.connection = connection;
        this.options = options;
        this.root = root;
        this.owner = owner;
    }

    /** Checks the settings, and makes no request. */
    static Store open(StoreUrl url, StoreSettings settings) {
        return new S3Store(new S3Connection(settings), new ObjectOptions(settings), url, true);
    }

    @Override
    public String url() {
        return root.toString();
    }

    @Override
    public Store child(String directory) {
        return new S3Store(connection, options, root.child(directory), false);
    }

    @Override
    public void probe() {
        Probe.run(child(Probe.PREFIX + UUID.randomUUID()));
    }

    @Override
    public boolean create(String path, byte[] content) {
        StoreUrl url = root.child(path);
        return connection.call("create", url, s3 -> {
            for (int tries = 1; ; tries++) {
                try {
                    put(s3, url, content, "*");
                    return true;
                } catch (S3Exception e) {
                    if (e.statusCode() == 412) {
                        return false;
                    }
                    // 409 says that a rival's put was under way, not that it succeeded.
                    if (e.statusCode() != 409 || tries == CONFLICT_TRIES) {
                        throw e;
                    }
                }
            }
        });
    }

    @Override
    public void replace(String path, byte[] content) {
        StoreUrl url = root.child(path);
        connection.call("write", url, s3 -> {
            put(s3, url, content, null);
            return true;
        });
    }

    @Override
    public Optional<byte[]> read(String path) {
        StoreUrl url = root.child(path);
        return connection.call("read", url, s3 -> {
            try {
                return Optional.of(s3.getObjectAsBytes(request -> request.bucket(url.authority())
                                .key(url.path())
                                .sseCustomerAlgorithm(options.customerAlgorithm)
                                .sseCustomerKey(options.customerKey)
                                .sseCustomerKeyMD5(options.customerKeyMd5))
                        .asByteArrayUnsafe());
            } catch (S3Exception e) {
                if (S3Failures.code(e).equals("NoSuchKey")) {
                    return Optional.empty();
                }
                throw e;
            }
        });
    }

    @Override
    public SeekableByteChannel open(String path) {
        StoreUrl url = root.child(path);
        Entry file =
                stat(path).orElseThrow(() -> new StoreException("Cannot read " + url + ": no such file", false, null));
        return new S3File(connection, options, url, file.bytes());
    }

    @Override
    public Optional<Entry> stat(String path) {
        StoreUrl url = root.child(path);
        return connection.call("look up", url, s3 -> {
            try {
                HeadObjectResponse head = s3.headObject(request -> request.bucket(url.authority())
                        .key(url.path())
                        .sseCustomerAlgorithm(options.customerAlgorithm)
                        .sseCustomerKey(options.customerKey)
                        .sseCustomerKeyMD5(options.customerKeyMd5));
                return Optional.of(new Entry(path, head.contentLength(), head.lastModified()));
            } catch (S3Exception e) {
                if (e.statusCode() == 404) {
                    return Optional.empty();
                }
                if (e.statusCode() >= 500) {
                    throw e;
                }
                // The answer to a HEAD has no body to tell expired credentials from wrong ones. A listing's has.
                return s3
                        .listObjectsV2Paginator(
                                listing("").prefix(url.path()).maxKeys(1).build())
                        .contents()
                        .stream()
                        .findFirst()
                        .filter(object -> object.key().equals(url.path()))
                        .map(this::entry);
            }
        });
    }

    @Override
    public List<Entry> list(String directory) {
        return connection.call(
                "list",
                root.child(directory),
                s3 -> s3.listObjectsV2Paginator(listing(directory).build()).contents().stream()
                        .filter(object -> !object.key().endsWith("/"))
                        .map(this::entry)
                        .toList());
    }

    @Override
    public Optional<String> first(String directory, Predicate<String> wanted) {
        int start = prefix(directory).length();
        return connection.call("list", root.child(directory), s3 -> {
            ListObjectsV2Request.Builder request =
                    listing(directory).delimiter("/").maxKeys(FIRST_PAGE);
            while (true) {
                ListObjectsV2Response page = s3.listObjectsV2(request.build());
                Optional<String> name = page.contents().stream()
                        .map(object -> object.key().substring(start))
                        .filter(found -> !found.isEmpty() && !found.contains("/") && wanted.test(found))
                        .findFirst();
                // A page may be empty and not the last, as when it covers only a versioned bucket's delete markers.
                if (name.isPresent() || !Boolean.TRUE.equals(page.isTruncated())) {
                    return name;
                }
                request.continuationToken(page.nextContinuationToken()).maxKeys(null);
            }
        });
    }

    @Override
    public Map<String, Long> sizesAfter(String directory, String after) {
        String prefix = prefix(directory);
        ListObjectsV2Request request =
                listing(directory).delimiter("/").startAfter(prefix + after).build();
        return connection.call(
                "list",
                root.child(directory),
                s3 -> s3.listObjectsV2Paginator(request).contents().stream()
                        .filter(object -> object.key().indexOf('/', prefix.length()) < 0)
                        .collect(Collectors.toMap(
                                object -> object.key().substring(prefix.length()), object -> object.size())));
    }

    @Override
    public List<String> directories(String directory) {
        int start = prefix(directory).length();
        return connection.call(
                "list",
                root.child(directory),
                s3 -> s3
                        .listObjectsV2Paginator(
                                listing(directory).delimiter("/").build())
                        .commonPrefixes()
                        .stream()
                        .map(common ->
                                common.prefix().substring(start, common.prefix().length() - 1))
                        .filter(name -> !name.isEmpty())
                        .toList());
    }

    @Override
    public void delete(String path) {
        StoreUrl url = root.child(path);
        connection.call(
                "delete",
                url,
                s3 -> s3.deleteObject(request -> request.bucket(url.authority()).key(url.path())));
    }

    @Override
    public Upload upload(String path) {
        StoreUrl url = root.child(path);
        S3Names.violation(url.path()).ifPresent(cause -> {
            throw new StoreException(
                    "Cannot write " + url + ": its key " + cause + ". Partition by other values.", false, null);
        });
        return new S3Upload(connection, options, url, handle -> complete(path, handle));
    }

    /** Stores differ in how they answer a repeated completion, so it is sent with no condition and the file decides. */
    @Override
    public boolean complete(String path, String handle) {
        StoreUrl url = root.child(path);
        boolean accepted;
        try {
            accepted = connection.call("publish", url, s3 -> sendCompletion(s3, url, handle));
        } catch (StoreException e) {
            if (stat(path).isPresent()) {
                return true;
            }
            throw e;
        }
        if (stat(path).isPresent()) {
            return true;
        }
        // A reply that broke off after its status looks like success, and leaves the upload to be completed again.
        if (accepted && isStaged(url)) {
            throw new StoreException("Cannot publish " + url + ": the store answered 200 and did nothing", true, null);
        }
        return false;
    }

    @Override
    public void abort(String path, String handle) {
        S3Upload.abort(connection, root.child(path), Staged.idOf(handle));
    }

    @Override
    public List<Staged> staged() {
        String prefix = prefix("");
        return connection.call(
                "list the uploads of",
                root,
                s3 -> s3
                        .listMultipartUploadsPaginator(request ->
                                request.bucket(root.authority()).prefix(prefix).encodingType(EncodingType.URL))
                        .uploads()
                        .stream()
                        .filter(upload -> upload.key().startsWith(prefix))
                        .map(upload -> new Staged(
                                upload.key().substring(prefix.length()), upload.uploadId(), upload.initiated()))
                        .toList());
    }

    @Override
    public void close() {
        if (owner) {
            connection.close();
        }
    }

    private boolean sendCompletion(S3Client s3, StoreUrl url, String handle) {
        try {
            s3.completeMultipartUpload(request -> request.bucket(url.authority())
                    .key(url.path())
                    .uploadId(Staged.idOf(handle))
                    .multipartUpload(upload -> upload.parts(S3Upload.parts(handle)))
                    .sseCustomerAlgorithm(options.customerAlgorithm)
                    .sseCustomerKey(options.customerKey)
                    .sseCustomerKeyMD5(options.customerKeyMd5));
            return true;
        } catch (S3Exception e) {
            if (UPLOAD_GONE.contains(S3Failures.code(e))) {
                return false;
            }
            throw e;
        }
    }

    /** Asks by the exact key, which MinIO answers too. */
    private boolean isStaged(StoreUrl url) {
        return connection.call(
                "list the uploads of",
                url,
                s3 -> s3
                        .listMultipartUploadsPaginator(
                                request -> request.bucket(url.authority()).prefix(url.path()))
                        .uploads()
                        .stream()
                        .anyMatch(upload -> upload.key().equals(url.path())));
    }

    /** Small objects are the log and markers, so they take no storage class and none of the data files' tags. */
    private void put(S3Client s3, StoreUrl url, byte[] content, @Nullable String ifNoneMatch) {
        Body body = connection.body(content, content.length);
        s3.putObject(
                request -> request.bucket(url.authority())
                        .key(url.path())
                        .ifNoneMatch(ifNoneMatch)
                        .overrideConfiguration(
                                ifNoneMatch == null ? unchanged -> {} : connection::prepareConditionalPut)
                        .contentMD5(body.md5())
                        .acl(options.acl)
                        .serverSideEncryption(options.encryption)
                        .ssekmsKeyId(options.kmsKey)
                        .sseCustomerAlgorithm(options.customerAlgorithm)
                        .sseCustomerKey(options.customerKey)
                        .sseCustomerKeyMD5(options.customerKeyMd5),
                body.content());
    }

    private ListObjectsV2Request.Builder listing(String directory) {
        return ListObjectsV2Request.builder()
                .bucket(root.authority())
                .prefix(prefix(directory))
                .encodingType(EncodingType.URL);
    }

    private Entry entry(S3Object object) {
        return new Entry(object.key().substring(prefix("").length()), object.size(), object.lastModified());
    }

    private String prefix(String directory) {
        String key = root.child(directory).path();
        return key.isEmpty() ? "" : key + "/";
    }
}
