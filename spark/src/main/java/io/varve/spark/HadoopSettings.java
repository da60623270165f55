package io.varve.spark;

import io.varve.common.Setting;
import io.varve.store.StoreSettings;
import io.varve.store.hdfs.HdfsSettings;
import io.varve.store.s3.S3Settings;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.spark.SparkConf;

/**
 * Goes between the sink's store settings and Hadoop's. A cluster that is set up for S3A or HDFS then needs no settings
 * of Varve's own, and SQL that reads other files with Spark's readers reaches the same store as the job.
 */
public final class HadoopSettings {
    private static final String SPARK_PREFIX = "spark.hadoop.";
    private static final Map<Setting, String> S3A = Map.of(
            S3Settings.ENDPOINT, "fs.s3a.endpoint",
            S3Settings.REGION, "fs.s3a.endpoint.region",
            S3Settings.PATH_STYLE, "fs.s3a.path.style.access",
            S3Settings.ACCESS_KEY, "fs.s3a.access.key",
            S3Settings.SECRET_KEY, "fs.s3a.secret.key",
            S3Settings.SESSION_TOKEN, "fs.s3a.session.token");

    private HadoopSettings() {}

    /** The given settings, over those that Spark's {@code spark.hadoop.*} stand for. */
    public static Map<String, String> withDefaults(Map<String, String> given, SparkConf conf) {
        return withDefaults(
                given,
                Arrays.stream(conf.getAll()).collect(Collectors.toMap(entry -> entry._1(), entry -> entry._2())));
    }

    static Map<String, String> withDefaults(Map<String, String> given, Map<String, String> spark) {
        Map<String, String> settings = new HashMap<>();
        spark.forEach((key, value) -> {
            if (key.startsWith(SPARK_PREFIX) && !key.startsWith(SPARK_PREFIX + "fs.s3a.")) {
                settings.put(HdfsSettings.HADOOP_OVERRIDE + key.substring(SPARK_PREFIX.length()), value);
            }
        });
        // A token is no good with another key, so credentials come whole from one place.
        boolean ownCredentials = given.keySet().stream().anyMatch(key -> key.startsWith("aws."));
        S3A.forEach((setting, key) -> {
            String value = spark.get(SPARK_PREFIX + key);
            if (value != null && !(ownCredentials && setting.key().startsWith("aws."))) {
                settings.put(setting.key(), value);
            }
        });
        boolean secure = !"false"
                .equalsIgnoreCase(spark.getOrDefault(SPARK_PREFIX + "fs.s3a.connection.ssl.enabled", "")
                        .strip());
        settings.computeIfPresent(
                S3Settings.ENDPOINT.key(),
                (key, host) -> host.contains("://") ? host : (secure ? "https://" : "http://") + host);
        settings.putAll(given);
        return settings;
    }

    /** Hadoop's keys for the given settings. They may hold secrets, so keep them out of Spark's own configuration. */
    public static Map<String, String> forHadoop(Map<String, String> given) {
        StoreSettings settings = new StoreSettings(given);
        Map<String, String> hadoop = new HashMap<>();
        if (settings.text(S3Settings.ENDPOINT).isPresent()) {
            hadoop.put("fs.s3a.path.style.access", "true");
            hadoop.put("fs.s3a.endpoint.region", "us-east-1");
        }
        S3A.forEach((setting, key) -> settings.text(setting).ifPresent(value -> hadoop.put(key, value)));
        hadoop.putAll(settings.under(HdfsSettings.HADOOP_OVERRIDE));
        return hadoop;
    }
}
