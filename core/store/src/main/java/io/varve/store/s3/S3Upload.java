package io.varve.store.s3;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.StoreUrl;
import io.varve.store.UploadStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.S3Exception;

/**
 * A multipart upload that holds at most one part in memory. Its handle is its id and its parts' tags. It starts with its
 * first part, so a file of one part that goes straight in place is a plain put.
 */
final class S3Upload implements Store.Upload {
    private static final Logger LOG = LoggerFactory.getLogger(S3Upload.class);
    private static final int MOST_PARTS = 10_000;

    private final S3Connection connection;
    private final ObjectOptions options;
    private final StoreUrl url;
    private final Predicate<String> completion;
    private final OutputStream out = new UploadStream(this::write);
    private final List<String> tags = new ArrayList<>();
    private byte[] buffer = new byte[0];
    private int buffered;
    private @Nullable String id;
    private boolean ended;

    /** @param completion puts the finished upload with a handle in place */
    S3Upload(S3Connection connection, ObjectOptions options, StoreUrl url, Predicate<String> completion) {
        this.completion = completion;
        this.connection = connection;
        this.options = options;
        this.url = url;
    }

    static List<CompletedPart> parts(String handle) {
        String[] words = handle.split(" ", -1);
        List<CompletedPart> parts = new ArrayList<>();
        for (int number = 1; number < words.length; number++) {
            parts.add(CompletedPart.builder()
                    .partNumber(number)
                    .eTag(words[number])
                    .build());
        }
        return parts;
    }

    static void abort(S3Connection connection, StoreUrl url, String uploadId) {
        connection.call("abort the upload of", url, s3 -> {
            try {
                s3.abortMultipartUpload(request ->
                        request.bucket(url.authority()).key(url.path()).uploadId(uploadId));
            } catch (S3Exception e) {
                if (!S3Failures.code(e).equals("NoSuchUpload")
                        && !S3Failures.code(e).equals("NoSuchKey")) {
                    throw e;
                }
            }
            return true;
        });
    }

    @Override
    public OutputStream out() {
        return out;
    }

    @Override
    public String finish() {
        sendPart();
        ended = true;
        buffer = new byte[0];
        return id + " " + String.join(" ", tags);
    }

    @Override
    public boolean finishInPlace() {
        if (id != null) {
            return completion.test(finish());
        }
        Body body = connection.body(buffer, buffered);
        buffer = new byte[0];
        ended = true;
        connection.call(
                "write",
                url,
                s3 -> s3.putObject(
                        request -> request.bucket(url.authority())
                                .key(url.path())
                                .contentMD5(body.md5())
                                .acl(options.acl)
                                .storageClass(options.storageClass)
                                .tagging(options.tagging)
                                .serverSideEncryption(options.encryption)
                                .ssekmsKeyId(options.kmsKey)
                                .sseCustomerAlgorithm(options.customerAlgorithm)
                                .sseCustomerKey(options.customerKey)
                                .sseCustomerKeyMD5(options.customerKeyMd5),
                        body.content()));
        return true;
    }

    @Override
    public void close() {
        buffer = new byte[0];
        if (!ended && id != null) {
            try {
                abort(connection, url, id);
            } catch (StoreException e) {
                LOG.warn("Left an unfinished upload for a later clean-up. {}", e.getMessage());
            }
        }
        ended = true;
    }

    private void write(byte[] bytes, int offset, int length) {
        for (int done = 0; done < length; ) {
            // A full part waits for the next byte, so that the last part is never empty.
            if (buffered == options.partBytes) {
                sendPart();
            }
            int taken = Math.min(length - done, options.partBytes - buffered);
            if (buffered + taken > buffer.length) {
                long wanted = Math.max(buffered + taken, 2L * buffer.length);
                buffer = Arrays.copyOf(buffer, (int) Math.min(wanted, options.partBytes));
            }
            System.arraycopy(bytes, offset + done, buffer, buffered, taken);
            buffered += taken;
            done += taken;
        }
    }

    private void sendPart() {
        if (tags.size() == MOST_PARTS) {
            throw new StoreException(
                    "Cannot write " + url + ": it needs over " + MOST_PARTS + " parts. Raise s3.part.bytes.",
                    false,
                    null);
        }
        if (id == null) {
            id = start();
        }
        Body body = connection.body(buffer, buffered);
        tags.add(connection.call("write", url, s3 -> {
            try {
                return s3.uploadPart(
                                request -> request.bucket(url.authority())
                                        .key(url.path())
                                        .uploadId(id)
                                        .partNumber(tags.size() + 1)
                                        .contentMD5(body.md5())
                                        .sseCustomerAlgorithm(options.customerAlgorithm)
                                        .sseCustomerKey(options.customerKey)
                                        .sseCustomerKeyMD5(options.customerKeyMd5),
                                body.content())
                        .eTag();
            } catch (S3Exception e) {
                if (S3Failures.code(e).equals("NoSuchUpload")) {
                    // Nothing is committed yet, so writing the file again recovers from it.
                    throw new StoreException("Cannot write " + url + ": the store has expired its upload", true, e);
                }
                throw e;
            }
        }));
        buffered = 0;
    }

    private String start() {
        return connection.call(
                "start the upload of",
                url,
                s3 -> s3.createMultipartUpload(request -> request.bucket(url.authority())
                                .key(url.path())
                                .acl(options.acl)
                                .storageClass(options.storageClass)
                                .tagging(options.tagging)
                                .serverSideEncryption(options.encryption)
                                .ssekmsKeyId(options.kmsKey)
                                .sseCustomerAlgorithm(options.customerAlgorithm)
                                .sseCustomerKey(options.customerKey)
                                .sseCustomerKeyMD5(options.customerKeyMd5))
                        .uploadId());
    }
}
