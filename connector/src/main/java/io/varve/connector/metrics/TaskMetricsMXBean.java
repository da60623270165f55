package io.varve.connector.metrics;

/** The attributes of {@code io.varve:type=sink-task,connector=NAME,task=N}. */
public interface TaskMetricsMXBean extends SinkMetricsMXBean {
    long getBufferMemoryBytes();

    long getBufferDiskBytes();

    /** 1 while the task holds its partitions back, because its buffers are full or a table is not open yet. */
    int getPaused();
}
