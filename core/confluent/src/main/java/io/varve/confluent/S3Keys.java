package io.varve.confluent;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** The S3 sink's keys for the bucket, the client and credentials. */
final class S3Keys {
    private static final String PROVIDER = ConfluentKeys.PROVIDER_PREFIX + "class";

    private S3Keys() {}

    static void translate(Draft draft) {
        Optional<String> bucket = draft.text("s3.bucket.name");
        if (bucket.isEmpty()) {
            draft.refuse("s3.bucket.name", "is missing, and store.url names an S3 server. Name the bucket.");
        }
        TopicsDir.translate(
                draft, "s3://" + bucket.orElse("bucket").replaceFirst("(?i)^s3a?://", ""), "s3.bucket.name");
        draft.text("store.url")
                .ifPresent(url -> draft.set("s3.endpoint", url.contains("://") ? url : "https://" + url, "store.url"));
        draft.set("s3.region", "us-west-2", "s3.region");
        if (draft.isTrue("s3.wan.mode")) {
            draft.set("s3.accelerate", "true", "s3.wan.mode");
        } else {
            String key = "s3.path.style.access.enabled";
            draft.set("s3.path.style", draft.choice(key, "true", "false"), key);
        }
        draft.rename("s3.part.size", "s3.part.bytes");
        draft.rename("s3.acl.canned", "s3.acl");
        encryption(draft);
        tags(draft);
        credentials(draft);
    }

    private static void encryption(Draft draft) {
        String key = "s3.ssea.name";
        String algorithm = draft.choice(key, "", "AES256", "aws:kms", "aws:kms:dsse");
        if (algorithm.startsWith("aws:kms")) {
            draft.set("s3.encryption", algorithm.equals("aws:kms") ? "sse-kms" : "dsse-kms", key);
        } else if (draft.text("s3.sse.customer.key").isPresent()) {
            draft.set("s3.encryption", "sse-c", key);
            draft.rename("s3.sse.customer.key", "s3.encryption.customer.key");
        } else if (!algorithm.isEmpty() && draft.text("s3.sse.kms.key.id").isEmpty()) {
            draft.set("s3.encryption", "sse-s3", key);
        }
        draft.rename("s3.sse.kms.key.id", "s3.encryption.kms.key.id");
    }

    private static void tags(Draft draft) {
        if (!draft.isTrue("s3.object.tagging")) {
            return;
        }
        draft.warn(
                "s3.object.tagging",
                "gives no startOffset, endOffset or recordCount tag, since a file may hold"
                        + " several Kafka partitions. Set metadata.columns to have the offsets in the rows.");
        String key = "s3.object.tagging.key.value.pairs";
        String tags = draft.list(key).stream()
                .map(pair -> pair.replaceFirst(":", "="))
                .collect(Collectors.joining(","));
        if (!tags.isEmpty()) {
            draft.set("s3.tags", tags, key);
        }
    }

    private static void credentials(Draft draft) {
        String provider = draft.text(PROVIDER).orElse("");
        String simpleName = Draft.simpleName(provider).toLowerCase(Locale.ROOT);
        if (Draft.isStock(provider) && simpleName.equals("awsassumerolecredentialsprovider")) {
            String sts = ConfluentKeys.PROVIDER_PREFIX + "sts.";
            if (draft.text(sts + "role.arn").isEmpty() && !draft.isOverridden("aws.role.arn")) {
                draft.refuse(sts + "role.arn", "is missing. Name the role to assume.");
            }
            draft.rename(sts + "role.arn", "aws.role.arn");
            draft.rename(sts + "role.session.name", "aws.role.session.name");
            draft.rename(sts + "role.external.id", "aws.role.external.id");
            draft.rename(sts + "region", "aws.sts.region");
            return;
        }
        boolean fromSdk = provider.startsWith("com.amazonaws.auth.") || provider.startsWith("software.amazon.awssdk.");
        // Confluent's sink puts static keys before any provider of the SDK's own.
        if (fromSdk && draft.text("aws.access.key.id").isPresent()) {
            draft.warn(PROVIDER, "has no effect, since aws.access.key.id is set.");
        } else if (!provider.isEmpty()) {
            draft.rename(PROVIDER, "aws.credentials.provider");
            draft.forEachKeyUnder(ConfluentKeys.PROVIDER_PREFIX, key -> {
                if (!key.equals(PROVIDER)) {
                    draft.rename(
                            key, "aws.credentials.provider." + key.substring(ConfluentKeys.PROVIDER_PREFIX.length()));
                }
            });
        }
    }
}
