package io.varve.connector;

import io.varve.connector.task.TaskResources;

/** Makes the real task with a test's own store, clock and threads. */
public final class TestTasks {
    private TestTasks() {}

    public static VarveSinkTask with(TaskResources resources) {
        return new VarveSinkTask((config, id) -> resources);
    }
}
