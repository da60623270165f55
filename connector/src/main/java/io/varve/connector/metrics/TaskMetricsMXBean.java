package io.varve.connector.metrics;

/** The attributes of {@code io.varve:type=sink-task,connector=NAME,task=N}. */
public interface TaskMetricsMXBean extends SinkMetricsMXBean {
    long getBufferMemoryBytes();

    long getBufferDiskBytes();

    /** 1 while the task holds any partition back: its buffers are full, or a table is busy, not open yet or paused. */
    int getPaused();

    /** How many tables an error keeps the task from writing. */
    int getPausedTables();
}
