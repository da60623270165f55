package io.varve.table.offsets;

/**
 * One ordered stream of records that feeds a table.
 *
 * @param sourceId tells apart clusters that feed one table; usually empty
 * @param topic the topic that the records were read from, before any renaming
 */
public record SourcePartition(String sourceId, String topic, int partition) implements Comparable<SourcePartition> {

    @Override
    public int compareTo(SourcePartition other) {
        int order = sourceId.compareTo(other.sourceId);
        if (order == 0) {
            order = topic.compareTo(other.topic);
        }
        return order != 0 ? order : Integer.compare(partition, other.partition);
    }

    @Override
    public String toString() {
        return (sourceId.isEmpty() ? "" : sourceId + ":") + topic + "-" + partition;
    }
}
