package io.varve.table.layout;

import java.util.Locale;

/** What a directory level does with its source's value. */
public enum LevelFunction {
    /** The value itself, escaped as Hive does. */
    IDENTITY,
    /** The value itself, not escaped, with NULL as {@code null}. */
    RAW,
    BUCKET,
    /** The start of a text, or a whole number rounded down to a multiple. */
    TRUNCATE,
    DATE,
    YEAR,
    MONTH,
    DAY,
    HOUR,
    MINUTE,
    /** A time printed by a pattern. */
    FORMAT;

    public boolean isTime() {
        return this != IDENTITY && this != RAW && this != BUCKET && this != TRUNCATE;
    }

    /** The function's name in {@code partition.by}. */
    public String spelling() {
        return name().toLowerCase(Locale.ROOT);
    }
}
