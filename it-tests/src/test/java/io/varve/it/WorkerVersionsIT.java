package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Worker;
import io.varve.embedded.WorkerProcess;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The same archive, unpacked outside the checkout, on the oldest and the newest worker: a timed commit on a quiet topic,
 * a crash, and a reset.
 */
@Full
class WorkerVersionsIT {
    @TempDir
    Path plugins;

    @Test
    void newest() {
        run("newest", Built.newestKafka(), "4.");
    }

    @Test
    void oldest() {
        run("oldest", Built.oldestKafka(), "3.6.2");
    }

    private void run(String name, String kafka, String version) {
        Topic topic = Topic.create(name, 2);
        topic.send(0, 3);
        // This worker never commits offsets by itself. So only Varve's timer can end its polls, and after the crash
        // only Varve's log says what has been written.
        Worker.Builder settings = Rig.worker(name + "-workers", Built.unzip(Built.HUB_ARCHIVE, plugins))
                .set("offset.flush.interval.ms", "3600000")
                .set("session.timeout.ms", "6000")
                .set("consumer.session.timeout.ms", "6000");
        Sink sink = new Sink(topic, LakeUnderTest.s3());

        try (WorkerProcess worker = Rig.fork(settings, kafka)) {
            assertThat(worker.api().call("GET", "/", null).path("version").asText())
                    .startsWith(version);
            assertThat(worker.api()
                            .call("GET", "/connector-plugins?connectorsOnly=false", null)
                            .findValuesAsText("class"))
                    .contains(
                            "io.varve.connector.VarveSinkConnector",
                            "io.varve.converter.AvroConverter",
                            "io.varve.smt.UnwrapDebezium");
            sink.on(worker.api()).start().awaitRows(3);
            worker.kill();
        }

        topic.send(3, 100);
        try (WorkerProcess worker = Rig.fork(settings, kafka)) {
            sink.on(worker.api()).awaitRows(100);
            sink.assertHolds(100);

            worker.api().stop(name);
            worker.api().call("DELETE", "/connectors/" + name + "/offsets", null);
            worker.api().resume(name);
            sink.awaitRows(200);
            sink.assertHolds(Events.sql(100) + " UNION ALL " + Events.sql(100));
        }
    }
}
