package io.varve.engines;

import static io.varve.delta.Feeder.decimal;
import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.logical;
import static io.varve.delta.Feeder.schema;

import io.varve.delta.Feeder;
import io.varve.table.layout.DirectoryNames;
import org.apache.avro.Schema;

/** Tables that several engines are asked to read. */
final class Samples {
    static final String PARTITION_BY = "dt=date($timestamp), hour($timestamp), country";

    /** Needs escaping in a directory, again in Delta's log, and again in SQL. */
    static final String ODD_COUNTRY = "C\u00f4te d'Iv/50% a+b";

    static final Schema IDS = schema(field("id", "long"), field("country", "['null','string']"));

    private static final String ADDRESS =
            "{'type':'record','name':'address','fields':[" + field("zip-code", "int") + "]}";

    private static final Schema WIDE = schema(
            field("id", "long"),
            field("country", "['null','string']"),
            field("First Name", "string"),
            field("small", "{'type':'int','connect.type':'int16'}"),
            field("price", decimal(20, 2)),
            field("at", logical("long", "timestamp-millis")),
            field("local", logical("long", "local-timestamp-micros")),
            field("day", logical("int", "date")),
            field("mood", "{'type':'enum','name':'mood','symbols':['GLAD']}"),
            field("tags", "{'type':'array','items':'string'}"),
            field("counts", "{'type':'map','values':'double'}"),
            field("address", ADDRESS));

    private Samples() {}

    /** Three rows in three directories. The third brings columns of many types. */
    static void feed(Feeder feeder) {
        feeder.feed("dt=2026-12-24/hour=05/country=DE", IDS, "{'id':1,'country':{'string':'DE'}}");
        feeder.feed("dt=2026-12-25/hour=00/country=" + DirectoryNames.NULL, IDS, "{'id':2,'country':null}");
        feeder.feed(
                "dt=2026-12-25/hour=23/country=" + DirectoryNames.escape(ODD_COUNTRY),
                WIDE,
                "{'id':3,'country':{'string':'" + ODD_COUNTRY.replace("'", "\\u0027")
                        + "'},'First_Name':'Ann','small':7,"
                        + "'price':'\\u0004\\u00d2','at':1001,'local':2000002,'day':3,'mood':'GLAD','tags':['a'],"
                        + "'counts':{'k':1.5},'address':{'zip_code':10115}}");
    }

    /** One row, in a table that is partitioned by country. */
    static void feed(Feeder feeder, long id, String country) {
        feeder.feed("country=" + country, IDS, "{'id':" + id + ",'country':{'string':'" + country + "'}}");
    }
}
