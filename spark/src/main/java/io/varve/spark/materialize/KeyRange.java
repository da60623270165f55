package io.varve.spark.materialize;

import io.varve.cdc.fold.RowKey;
import java.io.Serializable;

/** A file of the target. Its rows are sorted by key, and it has all from its first key up to that of the next file. */
record KeyRange(String path, RowKey first, long rows) implements Serializable {}
