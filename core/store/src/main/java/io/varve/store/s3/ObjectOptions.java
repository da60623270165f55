package io.varve.store.s3;

import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.utils.Md5Utils;

/** How objects are stored, as the values of S3's headers. Null leaves a header out. */
final class ObjectOptions {
    private static final int MOST_TAGS = 10;

    final int partBytes;
    final @Nullable String storageClass;
    final @Nullable String acl;
    final @Nullable String tagging;
    final @Nullable String encryption;
    final @Nullable String kmsKey;
    final @Nullable String customerAlgorithm;
    final @Nullable String customerKey;
    final @Nullable String customerKeyMd5;

    ObjectOptions(StoreSettings settings) {
        partBytes = (int) settings.number(S3Settings.PART_BYTES, 5 << 20, 1 << 30);
        storageClass = settings.text(S3Settings.STORAGE_CLASS).orElse(null);
        acl = settings.text(S3Settings.ACL).orElse(null);
        tagging = settings.text(S3Settings.TAGS).map(ObjectOptions::tagging).orElse(null);
        kmsKey = settings.text(S3Settings.KMS_KEY).orElse(null);
        Optional<byte[]> key = settings.text(S3Settings.CUSTOMER_KEY).map(ObjectOptions::customerKey);
        customerAlgorithm = key.isPresent() ? "AES256" : null;
        customerKey = key.map(Base64.getEncoder()::encodeToString).orElse(null);
        customerKeyMd5 = key.map(Md5Utils::md5AsBase64).orElse(null);

        String implied = key.isPresent() ? "sse-c" : kmsKey != null ? "sse-kms" : "";
        String kind = settings.text(S3Settings.ENCRYPTION).orElse(implied);
        if (kmsKey != null && !kind.endsWith("kms")) {
            throw new SettingException(
                    S3Settings.KMS_KEY.key(), "has no use with " + kind + ". Remove it, or use sse-kms.");
        }
        if (key.isPresent() != kind.equals("sse-c")) {
            throw new SettingException(
                    S3Settings.CUSTOMER_KEY.key(), "goes with s3.encryption=sse-c. Set both or neither.");
        }
        encryption = switch (kind) {
            case "sse-s3" -> "AES256";
            case "sse-kms" -> "aws:kms";
            case "dsse-kms" -> "aws:kms:dsse";
            default -> null;
        };
    }

    private static byte[] customerKey(String text) {
        if (!text.matches("[A-Za-z0-9+/]{43}=?")) {
            throw new SettingException(
                    S3Settings.CUSTOMER_KEY.key(), "must be 32 bytes in Base64, as `openssl rand -base64 32` prints.");
        }
        return Base64.getDecoder().decode(text);
    }

    private static String tagging(String text) {
        StringJoiner query = new StringJoiner("&");
        Set<String> names = new HashSet<>();
        for (String tag : text.split(",", -1)) {
            String[] pair = tag.split("=", 2);
            if (tag.isBlank()) {
                continue;
            }
            if (pair.length != 2 || pair[0].isBlank() || !names.add(pair[0].strip()) || names.size() > MOST_TAGS) {
                throw new SettingException(
                        S3Settings.TAGS.key(),
                        "cannot take '" + tag.strip() + "'. Use up to ten NAME=VALUE pairs, each name once, with commas"
                                + " between them.");
            }
            query.add(encode(pair[0]) + "=" + encode(pair[1]));
        }
        return query.toString();
    }

    private static String encode(String text) {
        return URLEncoder.encode(text.strip(), StandardCharsets.UTF_8).replace("+", "%20");
    }
}
