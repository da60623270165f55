package io.varve.store.s3;

import static io.varve.common.Setting.choice;
import static io.varve.common.Setting.secret;
import static io.varve.common.Setting.text;

import io.varve.common.Setting;
import java.util.List;

/** The keys of the S3 store. Other AWS clients take their region and credentials from them too. */
public final class S3Settings {
    public static final Setting ENDPOINT =
            text("s3.endpoint", null, "The address of an S3 server other than AWS, such as http://minio:9000.");
    public static final Setting REGION = text(
            "s3.region",
            null,
            "The bucket's region. By default it is the machine's, from AWS_REGION, the profile or the instance, so set it"
                    + " for a bucket in another region. With s3.endpoint the default is us-east-1.");
    public static final Setting PATH_STYLE = new Setting(
            "s3.path.style",
            Setting.Type.BOOLEAN,
            null,
            List.of(),
            "Whether the bucket goes in the path, not the host name. By default it does when s3.endpoint is set.");
    public static final Setting ACCELERATE = new Setting(
            "s3.accelerate", Setting.Type.BOOLEAN, "false", List.of(), "Whether to use S3 Transfer Acceleration.");
    public static final Setting PART_BYTES = new Setting(
            "s3.part.bytes",
            Setting.Type.LONG,
            "8388608",
            List.of(),
            "The size of an upload's parts, from 5 MiB to 1 GiB. Each running upload holds at most one in memory.");
    public static final Setting TIMEOUT = new Setting(
            "s3.request.timeout.ms",
            Setting.Type.LONG,
            "60000",
            List.of(),
            "The longest that one request may take, with its quick retries, before it counts as an outage.");
    public static final Setting STORAGE_CLASS = choice(
            "s3.storage.class",
            "The storage class of data files. The log stays in the bucket's default class.",
            "STANDARD",
            "STANDARD_IA",
            "ONEZONE_IA",
            "INTELLIGENT_TIERING",
            "GLACIER_IR",
            "REDUCED_REDUNDANCY");
    public static final Setting ACL = choice(
            "s3.acl",
            "The canned ACL of every object.",
            "private",
            "public-read",
            "public-read-write",
            "authenticated-read",
            "aws-exec-read",
            "bucket-owner-read",
            "bucket-owner-full-control");
    public static final Setting TAGS =
            text("s3.tags", null, "Up to ten tags for data files, as in team=data,tier=raw.");
    public static final Setting ENCRYPTION = choice(
            "s3.encryption",
            "Server-side encryption. By default it follows from the key that is given, or else from the bucket."
                    + " With sse-c every reader needs the key, which shuts out Athena, and new AWS buckets block it.",
            "sse-s3",
            "sse-kms",
            "dsse-kms",
            "sse-c");
    public static final Setting KMS_KEY =
            text("s3.encryption.kms.key.id", null, "The id, ARN or alias of the KMS key for sse-kms and dsse-kms.");
    public static final Setting CUSTOMER_KEY =
            secret("s3.encryption.customer.key", "The 256-bit key for sse-c, in Base64.");
    public static final Setting PROXY_URL =
            text("s3.proxy.url", null, "An HTTP proxy for S3 and STS, such as http://proxy:3128.");
    public static final Setting PROXY_USER = text("s3.proxy.user", null, "The user name for the proxy.");
    public static final Setting PROXY_PASSWORD = secret("s3.proxy.password", "The password for the proxy.");
    public static final Setting ACCESS_KEY = text(
            "aws.access.key.id", null, "A static access key. By default the AWS chain is used, web identity included.");
    public static final Setting SECRET_KEY = secret("aws.secret.access.key", "The secret of aws.access.key.id.");
    public static final Setting SESSION_TOKEN = secret("aws.session.token", "The token of a temporary access key.");
    public static final Setting PROVIDER = text(
            "aws.credentials.provider",
            null,
            "The class of an AWS SDK v2 credentials provider, or the name of a standard SDK v1 one. If it has a method"
                    + " configure(Map), it is given the aws.credentials.provider.* keys, less that prefix.");
    public static final Setting ROLE_ARN = text("aws.role.arn", null, "A role to assume with the other credentials.");
    public static final Setting ROLE_EXTERNAL_ID =
            secret("aws.role.external.id", "The external id that the role's trust policy asks for.");
    public static final Setting ROLE_SESSION_NAME = new Setting(
            "aws.role.session.name", Setting.Type.STRING, "varve", List.of(), "The name of the role's sessions.");
    public static final Setting STS_REGION =
            text("aws.sts.region", null, "The region of STS. By default, the bucket's.");
    public static final Setting STS_ENDPOINT =
            text("aws.sts.endpoint", null, "The address of an STS other than AWS's.");

    /** What follows it is a key of the user's own credentials provider. */
    public static final String PROVIDER_PREFIX = "aws.credentials.provider.";

    static final List<Setting> ALL = List.of(
            ENDPOINT,
            REGION,
            PATH_STYLE,
            ACCELERATE,
            PART_BYTES,
            TIMEOUT,
            STORAGE_CLASS,
            ACL,
            TAGS,
            ENCRYPTION,
            KMS_KEY,
            CUSTOMER_KEY,
            PROXY_URL,
            PROXY_USER,
            PROXY_PASSWORD,
            ACCESS_KEY,
            SECRET_KEY,
            SESSION_TOKEN,
            PROVIDER,
            ROLE_ARN,
            ROLE_EXTERNAL_ID,
            ROLE_SESSION_NAME,
            STS_REGION,
            STS_ENDPOINT);

    private S3Settings() {}
}
