package io.varve.spark;

import io.varve.common.Quantities;
import java.time.Duration;
import java.util.function.Consumer;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerStageSubmitted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;

/** Says now and then how far a long stage has got. Spark calls a listener from one thread. */
final class TaskProgress extends SparkListener {
    private static final Duration INTERVAL = Duration.ofSeconds(10);

    private final Consumer<String> lines;
    private long lastLine = System.nanoTime();
    private int stage = -1;
    private int tasks;
    private int done;

    TaskProgress(Consumer<String> lines) {
        this.lines = lines;
    }

    @Override
    public void onStageSubmitted(SparkListenerStageSubmitted submitted) {
        stage = submitted.stageInfo().stageId();
        tasks = submitted.stageInfo().numTasks();
        done = 0;
    }

    @Override
    public void onTaskEnd(SparkListenerTaskEnd ended) {
        if (ended.stageId() == stage && ended.taskInfo().successful()) {
            done = Math.min(done + 1, tasks);
            if (System.nanoTime() - lastLine > INTERVAL.toNanos()) {
                lastLine = System.nanoTime();
                lines.accept("  stage " + stage + ": " + done + " of " + Quantities.count(tasks, "task"));
            }
        }
    }
}
