package io.varve.table;

import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;

/**
 * New rows, with the records that they were made from.
 *
 * @param owner the connector that must still own each of the source partitions
 */
public record Append(String owner, Map<SourcePartition, OffsetRange> spans, List<StagedFile> files) {}
