package io.varve.table;

import java.io.Serializable;

/**
 * What all files of a table have in common. It never changes, since readers cannot mix layouts.
 *
 * @param fileFormat {@code parquet}, {@code avro}, {@code json} or {@code bytes}
 * @param partitionBy the directory levels, in the canonical spelling of {@code partition.by}; empty for none
 * @param timezone the zone of the time levels
 */
public record Layout(String fileFormat, String partitionBy, String timezone) implements Serializable {}
