package io.varve.spark;

import java.nio.file.Path;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** Starts Spark when a job first needs it, and stops it at the end. */
class LazySession implements AutoCloseable {
    /** Spark's own pattern, and what else a command line can hold: it shows in the UI and in event logs. */
    private static final String SECRETS = "(?i)secret|password|token|access[.]?key|user\\.info|jaas|customer\\.key"
            + "|external\\.id|request\\.header|account\\.key|://[^/ ]*@";

    private final SparkConf conf = new SparkConf();
    private final boolean submitted = conf.contains("spark.master");
    private @Nullable SparkSession session;

    /** What spark-submit gave, for the job to read and add to before {@link #get}. */
    SparkConf conf() {
        return conf;
    }

    boolean isSubmitted() {
        return submitted;
    }

    SparkSession get() {
        SparkSession spark = session;
        if (spark == null) {
            conf.set("spark.redaction.regex", SECRETS + "|" + conf.get("spark.redaction.regex", "(?!)"))
                    .setIfMissing("spark.sql.session.timeZone", "UTC");
            if (submitted) {
                conf.setIfMissing("spark.log.level", "WARN");
            } else {
                runLocally();
            }
            spark = SparkSession.builder().config(conf).getOrCreate();
            spark.sparkContext().addSparkListener(new TaskProgress(System.err::println));
            session = spark;
        }
        return spark;
    }

    private void runLocally() {
        conf.setMaster("local[*]")
                .setIfMissing("spark.ui.enabled", "false")
                .setIfMissing("spark.driver.host", "127.0.0.1")
                .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
                .setIfMissing(
                        "spark.sql.warehouse.dir",
                        Path.of(System.getProperty("java.io.tmpdir"), "varve-warehouse")
                                .toUri()
                                .toString())
                .setIfMissing(
                        "spark.sql.shuffle.partitions",
                        Integer.toString(4 * Runtime.getRuntime().availableProcessors()));
    }

    @Override
    public void close() {
        if (session != null) {
            session.stop();
        }
    }
}
