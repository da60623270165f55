package io.varve.table.store;

import io.varve.common.Quantities;
import io.varve.common.SettingException;
import io.varve.table.Setting;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The keys that stores read, and their values in one config. A blank value is the same as none. */
public final class StoreSettings {
    public static final Setting S3_ENDPOINT =
            text("s3.endpoint", "The address of an S3 server other than AWS, such as http://minio:9000.");
    public static final Setting S3_REGION = text(
            "s3.region", "The bucket's region. By default the AWS SDK finds it; with s3.endpoint it is us-east-1.");
    public static final Setting S3_PATH_STYLE = new Setting(
            "s3.path.style",
            Setting.Type.BOOLEAN,
            null,
            List.of(),
            "Whether the bucket goes in the path, not the host name. By default it does when s3.endpoint is set.");
    public static final Setting S3_ACCELERATE = new Setting(
            "s3.accelerate", Setting.Type.BOOLEAN, "false", List.of(), "Whether to use S3 Transfer Acceleration.");
    public static final Setting S3_PART_BYTES = new Setting(
            "s3.part.bytes",
            Setting.Type.LONG,
            "8388608",
            List.of(),
            "The size of an upload's parts, from 5 MiB to 1 GiB. Each running upload holds at most one in memory.");
    public static final Setting S3_TIMEOUT = new Setting(
            "s3.request.timeout.ms",
            Setting.Type.LONG,
            "60000",
            List.of(),
            "The longest that one request may take, with its quick retries, before it counts as an outage.");
    public static final Setting S3_STORAGE_CLASS = choice(
            "s3.storage.class",
            "The storage class of data files. The log stays in the bucket's default class.",
            "STANDARD",
            "STANDARD_IA",
            "ONEZONE_IA",
            "INTELLIGENT_TIERING",
            "GLACIER_IR",
            "REDUCED_REDUNDANCY");
    public static final Setting S3_ACL = choice(
            "s3.acl",
            "The canned ACL of every object.",
            "private",
            "public-read",
            "public-read-write",
            "authenticated-read",
            "aws-exec-read",
            "bucket-owner-read",
            "bucket-owner-full-control");
    public static final Setting S3_TAGS = text("s3.tags", "Up to ten tags for data files, as in team=data,tier=raw.");
    public static final Setting S3_ENCRYPTION = choice(
            "s3.encryption",
            "Server-side encryption. By default it follows from the key that is given, or else from the bucket.",
            "sse-s3",
            "sse-kms",
            "dsse-kms",
            "sse-c");
    public static final Setting S3_KMS_KEY =
            text("s3.encryption.kms.key.id", "The id, ARN or alias of the KMS key for sse-kms and dsse-kms.");
    public static final Setting S3_CUSTOMER_KEY =
            secret("s3.encryption.customer.key", "The 256-bit key for sse-c, in Base64.");
    public static final Setting S3_PROXY_URL =
            text("s3.proxy.url", "An HTTP proxy for S3 and STS, such as http://proxy:3128.");
    public static final Setting S3_PROXY_USER = text("s3.proxy.user", "The user name for the proxy.");
    public static final Setting S3_PROXY_PASSWORD = secret("s3.proxy.password", "The password for the proxy.");
    public static final Setting ACCESS_KEY =
            text("aws.access.key.id", "A static access key. By default the AWS chain is used, web identity included.");
    public static final Setting SECRET_KEY = secret("aws.secret.access.key", "The secret of aws.access.key.id.");
    public static final Setting SESSION_TOKEN = secret("aws.session.token", "The token of a temporary access key.");
    public static final Setting PROVIDER = text(
            "aws.credentials.provider",
            "The class of an AWS SDK v2 credentials provider, or the name of a standard SDK v1 one. If it has a method"
                    + " configure(Map), it is given the aws.credentials.provider.* keys, less that prefix.");
    public static final Setting ROLE_ARN = text("aws.role.arn", "A role to assume with the other credentials.");
    public static final Setting ROLE_EXTERNAL_ID =
            secret("aws.role.external.id", "The external id that the role's trust policy asks for.");
    public static final Setting ROLE_SESSION_NAME = new Setting(
            "aws.role.session.name", Setting.Type.STRING, "varve", List.of(), "The name of the role's sessions.");
    public static final Setting STS_REGION = text("aws.sts.region", "The region of STS. By default, the bucket's.");
    public static final Setting STS_ENDPOINT = text("aws.sts.endpoint", "The address of an STS other than AWS's.");
    public static final Setting HADOOP_CONF_DIR = text(
            "hadoop.conf.dir",
            "The folder of core-site.xml and hdfs-site.xml. Keys named hadoop.override.* set single properties.");
    public static final Setting KERBEROS_PRINCIPAL = text(
            "hdfs.kerberos.principal", "The principal to log in to HDFS as. _HOST stands for this machine's name.");
    public static final Setting KERBEROS_KEYTAB =
            text("hdfs.kerberos.keytab", "The path, on each worker, of the principal's keytab.");

    /** What follows it is the name of a Hadoop property. */
    public static final String HADOOP_OVERRIDE = "hadoop.override.";

    /** What follows it is a key of the user's own credentials provider. */
    public static final String PROVIDER_PREFIX = "aws.credentials.provider.";

    static final List<Setting> ALL = List.of(
            S3_ENDPOINT,
            S3_REGION,
            S3_PATH_STYLE,
            S3_ACCELERATE,
            S3_PART_BYTES,
            S3_TIMEOUT,
            S3_STORAGE_CLASS,
            S3_ACL,
            S3_TAGS,
            S3_ENCRYPTION,
            S3_KMS_KEY,
            S3_CUSTOMER_KEY,
            S3_PROXY_URL,
            S3_PROXY_USER,
            S3_PROXY_PASSWORD,
            ACCESS_KEY,
            SECRET_KEY,
            SESSION_TOKEN,
            PROVIDER,
            ROLE_ARN,
            ROLE_EXTERNAL_ID,
            ROLE_SESSION_NAME,
            STS_REGION,
            STS_ENDPOINT,
            HADOOP_CONF_DIR,
            KERBEROS_PRINCIPAL,
            KERBEROS_KEYTAB);

    private final Map<String, String> values;

    public StoreSettings(Map<String, String> values) {
        this.values = values;
    }

    /** The value or the default; a choice comes back in its own spelling. */
    public Optional<String> text(Setting setting) {
        String given = values.get(setting.key());
        if (given == null || given.isBlank()) {
            return Optional.ofNullable(setting.defaultValue());
        }
        String value = given.strip();
        if (setting.choices().isEmpty()) {
            return Optional.of(value);
        }
        return Optional.of(Setting.choose(setting.choices(), value)
                .orElseThrow(() -> wrong(setting, value, "one of: " + String.join(", ", setting.choices()))));
    }

    public Optional<Boolean> flag(Setting setting) {
        return text(setting).map(value -> Quantities.flag(setting.key(), value));
    }

    /** The value of a setting that has a default. */
    public long number(Setting setting, long least, long most) {
        return Quantities.number(setting.key(), text(setting).orElseThrow(), least, most);
    }

    /** The keys that start with {@code prefix}, less the prefix. */
    public SortedMap<String, String> under(String prefix) {
        SortedMap<String, String> found = new TreeMap<>();
        values.forEach((key, value) -> {
            if (key.startsWith(prefix) && value != null) {
                found.put(key.substring(prefix.length()), value);
            }
        });
        return found;
    }

    /** Refuses a config that has {@code given} and lacks {@code needed}. */
    public void requireWith(Setting given, Setting needed) {
        if (text(given).isPresent() && text(needed).isEmpty()) {
            throw new SettingException(
                    needed.key(), "is missing, and " + given.key() + " needs it. Set both or neither.");
        }
    }

    private static SettingException wrong(Setting setting, String value, String expected) {
        return new SettingException(setting.key(), "is '" + value + "'. Use " + expected + ".");
    }

    private static Setting text(String key, String doc) {
        return new Setting(key, Setting.Type.STRING, null, List.of(), doc);
    }

    private static Setting secret(String key, String doc) {
        return new Setting(key, Setting.Type.PASSWORD, null, List.of(), doc);
    }

    private static Setting choice(String key, String doc, String... choices) {
        return new Setting(key, Setting.Type.STRING, null, List.of(choices), doc);
    }
}
