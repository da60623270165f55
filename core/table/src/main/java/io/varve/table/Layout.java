package io.varve.table;

import io.varve.table.layout.Partitioning;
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

    /** Refuses a config whose layout is not this one, which {@code table} has. */
    public void requireSame(Layout configured, Table table) {
        if (!equals(configured)) {
            throw new TableException(table.store().url() + " has " + describe(table.format()) + ", but the config has "
                    + configured.describe(table.format())
                    + ". Readers cannot mix layouts. Set the config back, write to another table, or convert this one"
                    + " with `varve reprocess`.");
        }
    }

    /** In the sink's keys. */
    public String describe(TableFormat format) {
        return (upserts ? "write.mode=upsert, " : "") + "file.format=" + fileFormat + ", partition.by='"
                + describePartitioning(format) + "' and timezone=" + timezone;
    }

    /** The value of {@code partition.by} as users write it for a table of this format. */
    public String describePartitioning(TableFormat format) {
        return format.supports(Capability.HIDDEN_PARTITIONING)
                ? Partitioning.of(this).hidden().describe()
                : partitionBy;
    }
}
