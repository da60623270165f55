package io.varve.testkit;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import org.gaul.s3proxy.BlobStores;
import org.gaul.s3proxy.S3Proxy;
import org.gaul.s3proxy.auth.AuthenticationType;
import org.gaul.s3proxy.blobstore.BlobStore;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.NoSuchKeyException;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Object;

/** An S3 server on loopback, with one bucket: s3proxy in this JVM, or MinIO in a process of its own. */
public final class S3Server implements AutoCloseable {
    public static final String BUCKET = "lake";
    public static final String ACCESS_KEY = "varve-access";
    public static final String SECRET_KEY = "varve-secret-key";

    /** The one key that MinIO's KMS has. */
    public static final String MINIO_KMS_KEY = "varve-kms-key";

    private final URI endpoint;
    private final AutoCloseable server;
    private final ServerFolder folder;
    private final S3Client client;
    private final @Nullable BlobStore backEnd;

    private static final class Shared {
        static final S3Server SERVER = start();

        static {
            Runtime.getRuntime().addShutdownHook(new Thread(SERVER.folder::delete));
        }
    }

    private S3Server(int port, AutoCloseable server, ServerFolder folder, @Nullable BlobStore backEnd) {
        this.backEnd = backEnd;
        this.endpoint = URI.create("http://127.0.0.1:" + port);
        this.server = server;
        this.folder = folder;
        client = S3Client.builder()
                .endpointOverride(endpoint)
                .region(Region.US_EAST_1)
                .forcePathStyle(true)
                .httpClientBuilder(Apache5HttpClient.builder())
                .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
                .credentialsProvider(
                        StaticCredentialsProvider.create(AwsBasicCredentials.create(ACCESS_KEY, SECRET_KEY)))
                .build();
        try {
            client.createBucket(request -> request.bucket(BUCKET));
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** One s3proxy for all the tests of a JVM, each under a prefix of its own. Do not close it. */
    public static S3Server shared() {
        return Shared.SERVER;
    }

    /** Starts s3proxy, on the heap's own file system when this JVM's locale would garble names on disk. */
    public static S3Server start() {
        ServerFolder folder = ServerFolder.create("s3");
        Properties backend = new Properties();
        backend.setProperty("jclouds.filesystem.basedir", folder.path().toString());
        String kind = "UTF-8".equals(System.getProperty("sun.jnu.encoding")) ? "filesystem" : "transient";
        BlobStore blobs = BlobStores.create(kind, backend);
        S3Proxy proxy = S3Proxy.builder()
                .blobStore(blobs)
                .endpoint(URI.create("http://127.0.0.1:0"))
                .awsAuthentication(AuthenticationType.AWS_V2_OR_V4, ACCESS_KEY, SECRET_KEY)
                .ignoreUnknownHeaders(true)
                .stopTimeout(0)
                .build();
        try {
            proxy.start();
        } catch (Exception e) {
            throw new IllegalStateException("s3proxy did not start", e);
        }
        return new S3Server(proxy.getPort(), proxy::stop, folder, blobs);
    }

    /** Starts MinIO from {@code $VARVE_TOOLS}. */
    public static S3Server minio() {
        ServerFolder folder = ServerFolder.create("minio");
        Minio minio = Minio.start(folder.path());
        return new S3Server(minio.port(), minio::stop, folder, null);
    }

    public URI endpoint() {
        return endpoint;
    }

    /** The URL of a prefix in the bucket. */
    public String url(String prefix) {
        return "s3://" + BUCKET + (prefix.isEmpty() ? "" : "/" + prefix);
    }

    /** The sink's keys for this server. */
    public Map<String, String> settings() {
        return Map.of(
                "s3.endpoint",
                endpoint.toString(),
                "s3.region",
                "us-east-1",
                "s3.path.style",
                "true",
                "aws.access.key.id",
                ACCESS_KEY,
                "aws.secret.access.key",
                SECRET_KEY);
    }

    /** A stock client, to look at the bucket with. */
    public S3Client client() {
        return client;
    }

    /** Puts an object in the bucket, past HTTP where that can be done, for a test that needs very many. */
    public void plant(String key, byte[] content) {
        PutObjectRequest request = PutObjectRequest.builder()
                .bucket(BUCKET)
                .key(key)
                .contentLength((long) content.length)
                .build();
        if (backEnd == null) {
            client.putObject(request, RequestBody.fromBytes(content));
        } else {
            backEnd.putBlob(request, new ByteArrayInputStream(content));
        }
    }

    /** Copies every object under a prefix into {@code target}, for a reader that takes only local files. */
    public Path download(String prefix, Path target) {
        String start = prefix.isEmpty() ? "" : prefix + "/";
        try {
            for (S3Object object : client.listObjectsV2Paginator(
                            request -> request.bucket(BUCKET).prefix(start))
                    .contents()) {
                if (!object.key().endsWith("/")) {
                    Path file = target.resolve(object.key().substring(start.length()));
                    Files.createDirectories(file.getParent());
                    Files.deleteIfExists(file);
                    try {
                        client.getObject(request -> request.bucket(BUCKET).key(object.key()), file);
                    } catch (NoSuchKeyException expected) {
                        // A running sink has deleted it since the listing.
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return target;
    }

    @Override
    public void close() {
        client.close();
        try {
            server.close();
        } catch (Exception e) {
            throw new IllegalStateException("The S3 server did not stop", e);
        }
        folder.delete();
    }
}
