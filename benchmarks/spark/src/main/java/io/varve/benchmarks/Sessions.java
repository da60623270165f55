package io.varve.benchmarks;

import org.apache.spark.sql.SparkSession;

/** The Spark sessions that the benchmarks run on. */
final class Sessions {
    private Sessions() {}

    /** A session that has no UI, and listens only on loopback. */
    static SparkSession.Builder local(String master) {
        return SparkSession.builder()
                .master(master)
                .config("spark.ui.enabled", false)
                .config("spark.driver.host", "127.0.0.1")
                .config("spark.driver.bindAddress", "127.0.0.1");
    }
}
