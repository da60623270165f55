package io.varve.connector.task;

import static io.varve.connector.task.Records.clicks;
import static org.assertj.core.api.Assertions.assertThat;

import io.prometheus.jmx.JmxCollector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.varve.connector.RunningTask;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** The example rules, in the real exporter. */
class PrometheusTest extends LocalLake {
    private static final Path EXAMPLES = Path.of(System.getProperty("varve.root"), "config-examples", "prometheus");

    @Test
    void theExporterGivesEveryMetricThatTheAlertsUse() throws Exception {
        PrometheusRegistry registry = new PrometheusRegistry();
        new JmxCollector(Files.readString(EXAMPLES.resolve("jmx-exporter.yaml"))).register(registry);
        Map<String, MetricSnapshot> scraped = new HashMap<>();
        try (RunningTask task = new RunningTask(config())) {
            task.put(clicks(0, 7));
            task.awaitPublished();
            for (MetricSnapshot metric : registry.scrape()) {
                scraped.put(
                        metric.getMetadata().getName() + (metric instanceof CounterSnapshot ? "_total" : ""), metric);
            }
        }

        var written = (CounterSnapshot) scraped.get("varve_sink_table_records_written_total");
        assertThat(written.getDataPoints()).singleElement().satisfies(point -> {
            assertThat(point.getValue()).isEqualTo(7);
            assertThat((Object) point.getLabels())
                    .isEqualTo(Labels.of("connector", "sink", "task", "0", "table", "clicks"));
        });
        List<String> used = Pattern.compile("varve_sink_\\w+")
                .matcher(Files.readString(EXAMPLES.resolve("alerts.yaml")))
                .results()
                .map(MatchResult::group)
                .toList();
        assertThat(used).isNotEmpty();
        assertThat(scraped.keySet()).containsAll(used).contains("varve_sink_task_paused");
    }
}
