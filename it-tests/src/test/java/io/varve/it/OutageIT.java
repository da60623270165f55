package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Wait;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class OutageIT {
    @Test
    @Full
    void aTaskWaitsOutAStoreOutageInItsGroup() throws IOException {
        Topic topic = Topic.create("store-outage", 2);
        LakeUnderTest lake = LakeUnderTest.s3();
        try (Link link = new Link(URI.create(lake.settings().get("s3.endpoint")).getPort());
                Sink sink = new Sink(topic, lake)
                        .set("s3.endpoint", link.url())
                        .set("consumer.override.max.poll.interval.ms", "15000")
                        .start()) {
            topic.send(0, 1_000);
            sink.awaitNoLag();
            Map<TopicPartition, Long> acknowledged = sink.acknowledged();
            List<String> members = members(sink);

            link.cut();
            topic.send(1_000, 5_000);
            Wait.until("requests to fail", () -> link.refused() > 0);
            // Longer than the poll interval, so a task that waited for the store would lose its partitions.
            Wait.sleep(Duration.ofSeconds(17));

            assertThat(sink.api().taskStates(sink.name())).containsExactly("RUNNING");
            assertThat(members(sink)).hasSize(1).isEqualTo(members);
            assertThat(sink.acknowledged()).isEqualTo(acknowledged);
            sink.assertHolds(1_000);

            link.restore();
            sink.awaitNoLag();
            sink.assertHolds(5_000);
        }
    }

    @Test
    void aRegistryOutageIsNoBadRecord() throws IOException {
        Topic topic = Topic.create("registry-outage", 1);
        topic.send(0, 100);
        try (Link link = new Link(URI.create(topic.registryUrl()).getPort())) {
            link.cut();
            try (Sink sink = new Sink(topic, LakeUnderTest.disk())
                    .set("value.converter.schema.registry.url", link.url())
                    .set("value.converter.retries.wait.ms", "50")
                    .set("errors.tolerance", "all")
                    .start()) {
                Wait.until("requests to fail", () -> link.refused() > 5);
                assertThat(sink.acknowledged().values()).allMatch(offset -> offset == 0);

                link.restore();
                sink.awaitNoLag();
                sink.assertHolds(100);
            }
        }
    }

    @Test
    void aRegistryThatStaysAwayFailsTheTaskEvenWhenErrorsAreTolerated() {
        try (EmbeddedRegistry registry = EmbeddedRegistry.start()) {
            Topic topic = Topic.create("registry-gone", 1, Map.of(), registry);
            registry.failWith(503);
            try (Sink sink = new Sink(topic, LakeUnderTest.disk())
                    .set("value.converter.retries.timeout.ms", "1000")
                    .set("value.converter.retries.wait.ms", "50")
                    .set("errors.tolerance", "all")
                    .start()) {
                topic.send(0, 100);
                assertThat(sink.awaitFailure()).contains(registry.url(), "503");

                registry.recover();
                sink.api().call("POST", "/connectors/" + sink.name() + "/tasks/0/restart", null);
                Wait.until("the restart", () -> sink.api().failure(sink.name()).isEmpty());
                sink.awaitNoLag();
                sink.assertHolds(100);
            }
        }
    }

    private static List<String> members(Sink sink) {
        String group = "connect-" + sink.name();
        return Wait.result(Rig.broker()
                        .admin()
                        .describeConsumerGroups(List.of(group))
                        .all())
                .get(group)
                .members()
                .stream()
                .map(MemberDescription::consumerId)
                .toList();
    }
}
