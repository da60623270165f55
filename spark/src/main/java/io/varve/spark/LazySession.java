package io.varve.spark;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** Starts Spark when a job first needs it, and stops it at the end. */
class LazySession implements AutoCloseable {
    private static final String MASTER = "spark.master";

    /** Spark's own pattern, and what else a command line can hold: it shows in the UI and in event logs. */
    private static final String SECRETS = "(?i)secret|password|token|access[.]?key|user\\.info|jaas|customer\\.key"
            + "|external\\.id|request\\.header|account\\.key|://[^/ ]*@";

    private final Map<String, String> properties;
    private @Nullable SparkSession session;

    LazySession() {
        this(System.getProperties());
    }

    /** @param given spark-submit passes its settings as system properties */
    LazySession(Properties given) {
        properties = given.stringPropertyNames().stream()
                .filter(key -> key.startsWith("spark."))
                .collect(Collectors.toMap(
                        key -> key, key -> given.getProperty(key, "").strip(), (first, second) -> first, HashMap::new));
    }

    /** Spark's settings, for the job to read and add to before {@link #get}. Even a SparkConf takes long to load. */
    Map<String, String> properties() {
        return properties;
    }

    /** A cluster manager fails an application that never starts Spark. */
    boolean mustStart() {
        return !isLocal();
    }

    /** Whether the job may rewrite rows in this JVM, where that is cheaper than starting Spark. */
    boolean allowsWork() {
        return true;
    }

    private boolean isLocal() {
        return properties.getOrDefault(MASTER, "local").matches("local(\\[.*)?");
    }

    SparkSession get() {
        SparkSession spark = session;
        if (spark == null) {
            spark = SparkSession.builder().config(conf()).getOrCreate();
            spark.sparkContext().addSparkListener(new TaskProgress(System.err::println));
            session = spark;
        }
        return spark;
    }

    SparkConf conf() {
        SparkConf conf = new SparkConf(false);
        properties.forEach(conf::set);
        conf.set("spark.redaction.regex", SECRETS + "|" + conf.get("spark.redaction.regex", "(?!)"))
                .setIfMissing("spark.sql.session.timeZone", "UTC");
        if (conf.contains(MASTER)) {
            conf.setIfMissing("spark.log.level", "WARN");
        }
        if (isLocal()) {
            // Spark binds the driver's host, unless spark.driver.bindAddress names another address.
            conf.setIfMissing(MASTER, "local[*]")
                    .setIfMissing("spark.ui.enabled", "false")
                    // With it, generated code looks for each class in the session's artifacts first, which is slow.
                    .setIfMissing("spark.sql.artifact.isolation.enabled", "false")
                    .setIfMissing("spark.driver.host", "127.0.0.1")
                    .setIfMissing(
                            "spark.sql.warehouse.dir",
                            Path.of(System.getProperty("java.io.tmpdir"), "varve-warehouse")
                                    .toUri()
                                    .toString())
                    .setIfMissing(
                            "spark.sql.shuffle.partitions",
                            Integer.toString(4 * Runtime.getRuntime().availableProcessors()));
        }
        return conf;
    }

    @Override
    public void close() {
        if (session != null) {
            session.stop();
        }
    }
}
