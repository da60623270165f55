package io.varve.formats;

/**
 * File metadata that tells engines that dates are in the proleptic Gregorian calendar, as ISO 8601 has them. Without
 * it, Spark 3 refuses dates before 1582 and timestamps before 1900, and Hive takes early dates for Julian ones.
 */
public final class CalendarKeys {
    /** Spark has no key for the calendar. It assumes the Gregorian one for files of version 3 or later. */
    public static final String SPARK_VERSION = "org.apache.spark.version";

    public static final String GREGORIAN_SPARK_VERSION = "3.5.0";

    /** Hive's key, which is set to {@code true}. */
    public static final String HIVE_PROLEPTIC = "writer.date.proleptic";

    private CalendarKeys() {}
}
