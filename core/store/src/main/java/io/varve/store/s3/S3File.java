package io.varve.store.s3;

import io.varve.store.ReadChannel;
import io.varve.store.StoreException;
import io.varve.store.StoreUrl;
import java.nio.ByteBuffer;

/** Reads an object in ranges, which grow while reads follow one another, so no connection is held between reads. */
final class S3File extends ReadChannel {
    private static final int LEAST_RANGE = 1 << 20;
    private static final int MOST_RANGE = 8 << 20;

    private final S3Connection connection;
    private final ObjectOptions options;
    private final StoreUrl url;
    private byte[] range = new byte[0];
    private long rangeStart;

    S3File(S3Connection connection, ObjectOptions options, StoreUrl url, long size) {
        super(size);
        this.connection = connection;
        this.options = options;
        this.url = url;
    }

    @Override
    protected void readAt(long position, ByteBuffer target) {
        if (position < rangeStart || position >= rangeStart + range.length) {
            int ahead = position == rangeStart + range.length ? 2 * range.length : 0;
            int length = Math.min(MOST_RANGE, Math.max(LEAST_RANGE, Math.max(ahead, target.remaining())));
            // Near the end the range starts earlier, so that one request brings a footer, or all of a small file.
            long start = Math.max(0, Math.min(position, size() - LEAST_RANGE));
            range = fetch(start, Math.min(size(), start + length));
            rangeStart = start;
        }
        int offset = (int) (position - rangeStart);
        target.put(range, offset, Math.min(target.remaining(), range.length - offset));
    }

    @Override
    protected void release() {
        range = new byte[0];
    }

    private byte[] fetch(long start, long end) {
        byte[] bytes = connection.call(
                "read",
                url,
                s3 -> s3.getObjectAsBytes(request -> request.bucket(url.authority())
                                .key(url.path())
                                .range("bytes=" + start + "-" + (end - 1))
                                .sseCustomerAlgorithm(options.customerAlgorithm)
                                .sseCustomerKey(options.customerKey)
                                .sseCustomerKeyMD5(options.customerKeyMd5))
                        .asByteArrayUnsafe());
        if (bytes.length != end - start) {
            throw new StoreException(
                    "Cannot read " + url + ": asked for " + (end - start) + " bytes and got " + bytes.length,
                    true,
                    null);
        }
        return bytes;
    }
}
