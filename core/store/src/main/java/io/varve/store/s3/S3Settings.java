package io.varve.store.s3;

import static io.varve.common.Setting.choice;
import static io.varve.common.Setting.secret;
import static io.varve.common.Setting.text;

import io.varve.common.Setting;
import java.util.List;

/** The keys of the S3 store. Other AWS clients take their region and credentials from them too. */
public final class S3Settings {
    public static final Setting ENDPOINT =
            text("s3.endpoint", null, "The URL of an S3 server other than AWS, such as `http://minio:9000`.");
    public static final Setting REGION = text(
            "s3.region",
            null,
            "The bucket's region. The default is the worker's own, from `AWS_REGION`, the AWS profile or the"
                    + " instance, or `us-east-1` if `s3.endpoint` is set.");
    public static final Setting PATH_STYLE = new Setting(
            "s3.path.style",
            Setting.Type.BOOLEAN,
            null,
            List.of(),
            "Whether requests name the bucket in the path rather than in the host name. The default is `true`"
                    + " if `s3.endpoint` is set.");
    public static final Setting ACCELERATE = new Setting(
            "s3.accelerate", Setting.Type.BOOLEAN, "false", List.of(), "Whether to use S3 Transfer Acceleration.");
    public static final Setting PART_BYTES = new Setting(
            "s3.part.bytes",
            Setting.Type.LONG,
            "8388608",
            List.of(),
            "The part size of multipart uploads, from 5 MiB to 1 GiB. Each running upload holds at most one"
                    + " part in memory.");
    public static final Setting TIMEOUT = new Setting(
            "s3.request.timeout.ms",
            Setting.Type.LONG,
            "60000",
            List.of(),
            "The time limit for one request, including the AWS SDK's own retries. After it, the task treats"
                    + " S3 as unreachable and tries again later.");
    public static final Setting STORAGE_CLASS = choice(
            "s3.storage.class",
            "The storage class of data files. The commit log stays in the bucket's default class.",
            "STANDARD",
            "STANDARD_IA",
            "ONEZONE_IA",
            "INTELLIGENT_TIERING",
            "GLACIER_IR",
            "REDUCED_REDUNDANCY");
    public static final Setting ACL = choice(
            "s3.acl",
            "The canned ACL that every object gets.",
            "private",
            "public-read",
            "public-read-write",
            "authenticated-read",
            "aws-exec-read",
            "bucket-owner-read",
            "bucket-owner-full-control");
    public static final Setting TAGS = text(
            "s3.tags",
            null,
            "Up to ten object tags for data files, as in `team=data,tier=raw`. The commit log gets none.");
    public static final Setting ENCRYPTION = choice(
            "s3.encryption",
            "The server-side encryption of every object. By default it follows from the `s3.encryption.*` key"
                    + " that you set, or else from the bucket. With `sse-c` every reader needs the key, so Athena cannot"
                    + " read the files. New AWS buckets block `sse-c`.",
            "sse-s3",
            "sse-kms",
            "dsse-kms",
            "sse-c");
    public static final Setting KMS_KEY =
            text("s3.encryption.kms.key.id", null, "The id, ARN or alias of the KMS key for `sse-kms` and `dsse-kms`.");
    public static final Setting CUSTOMER_KEY =
            secret("s3.encryption.customer.key", "The 256-bit key for `sse-c`, in Base64.");
    public static final Setting PROXY_URL = text(
            "s3.proxy.url", null, "The URL of an HTTP proxy for requests to S3 and STS, such as `http://proxy:3128`.");
    public static final Setting PROXY_USER = text("s3.proxy.user", null, "The user name for the proxy.");
    public static final Setting PROXY_PASSWORD = secret("s3.proxy.password", "The password for the proxy.");
    public static final Setting ACCESS_KEY = text(
            "aws.access.key.id",
            null,
            "A static access key. Without it, Varve uses the AWS SDK's [default"
                    + " credentials](storage.md#credentials).");
    public static final Setting SECRET_KEY =
            secret("aws.secret.access.key", "The secret key that belongs to `aws.access.key.id`.");
    public static final Setting SESSION_TOKEN =
            secret("aws.session.token", "The session token, if the access key is a temporary one.");
    public static final Setting PROVIDER = text(
            "aws.credentials.provider",
            null,
            "The class name of an AWS SDK v2 credentials provider, or of one of SDK v1's standard providers."
                    + " If the class has a method `configure(Map)`, it receives the `aws.credentials.provider.*` keys"
                    + " without that prefix.");
    public static final Setting ROLE_ARN = text(
            "aws.role.arn", null, "The ARN of an IAM role. Varve uses its other credentials only to assume this role.");
    public static final Setting ROLE_EXTERNAL_ID =
            secret("aws.role.external.id", "The external id, if the role's trust policy requires one.");
    public static final Setting ROLE_SESSION_NAME = new Setting(
            "aws.role.session.name",
            Setting.Type.STRING,
            "varve",
            List.of(),
            "The session name under which Varve assumes the role.");
    public static final Setting STS_REGION = text(
            "aws.sts.region",
            null,
            "The region of the STS service that grants the role. The default is the bucket's region.");
    public static final Setting STS_ENDPOINT =
            text("aws.sts.endpoint", null, "The URL of an STS service other than AWS's.");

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
