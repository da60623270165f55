package io.varve.table;

import java.io.Serializable;

/**
 * What all files of a table have in common. It is fixed by the first row, since readers cannot mix layouts.
 *
 * @param fileFormat {@code parquet}, {@code avro}, {@code json} or {@code bytes}
 * @param partitionBy the directory levels, in the canonical spelling of {@code partition.by}; empty for none
 * @param timezone the zone of the time levels
 * @param upserts whether the table holds the current row of each key, and so takes row deletes
 */
public record Layout(String fileFormat, String partitionBy, String timezone, boolean upserts) implements Serializable {
    /** The layout of a table that is appended to. */
    public Layout(String fileFormat, String partitionBy, String timezone) {
        this(fileFormat, partitionBy, timezone, false);
    }

    public Layout withUpserts() {
        return new Layout(fileFormat, partitionBy, timezone, true);
    }

    /** Refuses a config whose layout is not this one, which the table at {@code url} has. */
    public void requireSame(Layout configured, String url) {
        if (!equals(configured)) {
            throw new TableException(url + " has " + describe() + ", but the config has " + configured.describe()
                    + ". Readers cannot mix layouts. Set the config back, write to another table, or convert this one"
                    + " with `varve reprocess`.");
        }
    }

    /** In the sink's keys. */
    public String describe() {
        return (upserts ? "write.mode=upsert, " : "") + "file.format=" + fileFormat + ", partition.by='" + partitionBy
                + "' and timezone=" + timezone;
    }
}
