package io.varve.store.s3;

import java.io.ByteArrayInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.core.sync.RequestBody;

/**
 * The start of an array as a request's body, which the SDK's own factories would copy.
 *
 * @param md5 the value of Content-MD5, or null to send none
 */
record Body(RequestBody content, @Nullable String md5) {
    static Body of(byte[] bytes, int length, boolean withMd5) {
        return new Body(
                RequestBody.fromContentProvider(
                        () -> new ByteArrayInputStream(bytes, 0, length), length, "application/octet-stream"),
                withMd5 ? md5(bytes, length) : null);
    }

    private static String md5(byte[] bytes, int length) {
        try {
            MessageDigest digest = MessageDigest.getInstance("MD5");
            digest.update(bytes, 0, length);
            return Base64.getEncoder().encodeToString(digest.digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("This JVM has no MD5, which S3's Content-MD5 header needs", e);
        }
    }
}
