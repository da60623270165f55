package io.varve.table;

import java.util.List;
import java.util.Map;

/**
 * New rows, with the records that they were made from.
 *
 * @param owner the connector that must still own each of the source partitions
 */
public record Append(String owner, Map<SourcePartition, Span> spans, List<StagedFile> files) {}
