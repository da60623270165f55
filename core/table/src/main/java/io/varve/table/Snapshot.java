package io.varve.table;

import io.varve.table.file.DataFile;
import java.util.List;

/** Files of a table that hold each of their rows once, and the state that they were listed at. */
public record Snapshot(TableState state, List<DataFile> files) {}
