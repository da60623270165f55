package io.varve.engines;

import static io.varve.engines.Engines.sql;
import static org.assertj.core.api.Assertions.assertThat;

/** What Spark must see in a table that {@link Samples#feed} filled. */
final class SparkReads {
    private SparkReads() {}

    static void assertSample(String table, String firstName, String zipCode) {
        assertThat(sql("SELECT id, dt, hour, country, " + firstName + ", small, price, at, local, day, mood, tags[0],"
                        + " counts['k'], address." + zipCode + " FROM " + table))
                .containsExactlyInAnyOrder(
                        "1|2026-12-24|5|DE" + "|null".repeat(10),
                        "2|2026-12-25|0|null" + "|null".repeat(10),
                        "3|2026-12-25|23|" + Samples.ODD_COUNTRY + "|Ann|7|12.34|1970-01-01T00:00:01.001Z"
                                + "|1970-01-01T00:00:02.000002|1970-01-04|GLAD|a|1.5|10115");
    }

    static void assertSample(String table) {
        assertSample(table, "`First Name`", "`zip-code`");
    }
}
