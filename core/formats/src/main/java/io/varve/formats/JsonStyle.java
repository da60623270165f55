package io.varve.formats;

/** How a JSON file spells the types that JSON lacks. */
public enum JsonStyle {
    /** Dates and times as ISO 8601 text, and decimals as numbers. */
    READABLE,
    /** As Confluent's sink: dates and times as numbers, decimals as base64, other than string keys as [[k,v]]. */
    CONFLUENT,
    /** As {@link #CONFLUENT}, with decimals as numbers. */
    CONFLUENT_NUMERIC
}
