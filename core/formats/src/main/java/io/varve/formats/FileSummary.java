package io.varve.formats;

import io.varve.row.type.ColumnStats;
import java.util.List;

/** What a finished file holds. Only Parquet gives columns, and only those outside lists and maps. */
public record FileSummary(long rows, List<ColumnStats> columns) {}
