package io.varve.confluent;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** The S3 sink's keys for the bucket, the client and credentials. */
final class S3Keys {
    private static final String PROVIDER = ConfluentKeys.PROVIDER_PREFIX + "class";

    private S3Keys() {}

    static void translate(TranslationBuilder builder) {
        Optional<String> bucket = builder.text("s3.bucket.name");
        if (bucket.isEmpty()) {
            builder.refuse("s3.bucket.name", "is missing, and store.url names an S3 server. Name the bucket.");
        }
        TopicsDir.translate(
                builder, "s3://" + bucket.orElse("bucket").replaceFirst("(?i)^s3a?://", ""), "s3.bucket.name");
        builder.text("store.url")
                .ifPresent(
                        url -> builder.set("s3.endpoint", url.contains("://") ? url : "https://" + url, "store.url"));
        builder.set("s3.region", "us-west-2", "s3.region");
        if (builder.isTrue("s3.wan.mode")) {
            builder.set("s3.accelerate", "true", "s3.wan.mode");
        } else {
            String key = "s3.path.style.access.enabled";
            builder.set("s3.path.style", builder.choice(key, "true", "false"), key);
        }
        builder.rename("s3.part.size", "s3.part.bytes");
        builder.rename("s3.acl.canned", "s3.acl");
        encryption(builder);
        tags(builder);
        credentials(builder);
    }

    private static void encryption(TranslationBuilder builder) {
        String key = "s3.ssea.name";
        String algorithm = builder.choice(key, "", "AES256", "aws:kms", "aws:kms:dsse");
        if (algorithm.startsWith("aws:kms")) {
            builder.set("s3.encryption", algorithm.equals("aws:kms") ? "sse-kms" : "dsse-kms", key);
        } else if (builder.text("s3.sse.customer.key").isPresent()) {
            builder.set("s3.encryption", "sse-c", key);
            builder.rename("s3.sse.customer.key", "s3.encryption.customer.key");
        } else if (!algorithm.isEmpty() && builder.text("s3.sse.kms.key.id").isEmpty()) {
            builder.set("s3.encryption", "sse-s3", key);
        }
        builder.rename("s3.sse.kms.key.id", "s3.encryption.kms.key.id");
    }

    private static void tags(TranslationBuilder builder) {
        if (!builder.isTrue("s3.object.tagging")) {
            return;
        }
        builder.warn(
                "s3.object.tagging",
                "gives no startOffset, endOffset or recordCount tag, since a file may hold"
                        + " several Kafka partitions. Set metadata.columns to have the offsets in the rows.");
        String key = "s3.object.tagging.key.value.pairs";
        String tags = builder.list(key).stream()
                .map(pair -> pair.replaceFirst(":", "="))
                .collect(Collectors.joining(","));
        if (!tags.isEmpty()) {
            builder.set("s3.tags", tags, key);
        }
    }

    private static void credentials(TranslationBuilder builder) {
        String provider = builder.text(PROVIDER).orElse("");
        String simpleName = TranslationBuilder.simpleName(provider).toLowerCase(Locale.ROOT);
        if (TranslationBuilder.isStock(provider) && simpleName.equals("awsassumerolecredentialsprovider")) {
            String sts = ConfluentKeys.PROVIDER_PREFIX + "sts.";
            if (builder.text(sts + "role.arn").isEmpty() && !builder.isOverridden("aws.role.arn")) {
                builder.refuse(sts + "role.arn", "is missing. Name the role to assume.");
            }
            builder.rename(sts + "role.arn", "aws.role.arn");
            builder.rename(sts + "role.session.name", "aws.role.session.name");
            builder.rename(sts + "role.external.id", "aws.role.external.id");
            builder.rename(sts + "region", "aws.sts.region");
            return;
        }
        boolean fromSdk = provider.startsWith("com.amazonaws.auth.") || provider.startsWith("software.amazon.awssdk.");
        // Confluent's sink puts static keys before any provider of the SDK's own.
        if (fromSdk && builder.text("aws.access.key.id").isPresent()) {
            builder.warn(PROVIDER, "has no effect, since aws.access.key.id is set.");
        } else if (!provider.isEmpty()) {
            builder.rename(PROVIDER, "aws.credentials.provider");
            builder.forEachKeyUnder(ConfluentKeys.PROVIDER_PREFIX, key -> {
                if (!key.equals(PROVIDER)) {
                    builder.rename(
                            key, "aws.credentials.provider." + key.substring(ConfluentKeys.PROVIDER_PREFIX.length()));
                }
            });
        }
    }
}
