package io.varve.connector.task;

import static io.varve.connector.task.Records.clicks;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.prometheus.jmx.JmxCollector;
import io.prometheus.metrics.model.registry.PrometheusRegistry;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.varve.connector.RunningTask;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.metrics.Gauge;
import org.apache.kafka.common.metrics.JmxReporter;
import org.apache.kafka.common.metrics.KafkaMetricsContext;
import org.apache.kafka.common.metrics.MetricConfig;
import org.apache.kafka.common.metrics.Metrics;
import org.apache.kafka.common.utils.Time;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/** The example rules in the real exporter, and the alerts and the dashboard against what it gives. */
class PrometheusTest extends LocalLake {
    private static final Path EXAMPLES = Path.of(System.getProperty("varve.root"), "config-examples", "prometheus");
    private static final Path DASHBOARD = EXAMPLES.resolve("grafana-dashboard.json");

    @Test
    void theExporterGivesEveryMetricThatTheAlertsAndTheDashboardUse() throws Exception {
        PrometheusRegistry registry = new PrometheusRegistry();
        new JmxCollector(Files.readString(EXAMPLES.resolve("jmx-exporter.yaml"))).register(registry);
        Map<String, MetricSnapshot> scraped = new HashMap<>();
        try (RunningTask task =
                        new RunningTask(config("table.format", "delta", "write.mode", "upsert", "upsert.key", "id"));
                Metrics connect = new Metrics(
                        new MetricConfig(),
                        List.of(new JmxReporter()),
                        Time.SYSTEM,
                        new KafkaMetricsContext("kafka.connect"))) {
            showFailedTask(connect);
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
        assertThat((Object) scraped.get("kafka_connect_connector_task_status")
                        .getDataPoints()
                        .get(0)
                        .getLabels())
                .isEqualTo(Labels.of("connector", "sink", "task", "0", "status", "failed"));
        List<String> used = Pattern.compile("(varve_sink|kafka_connect)_\\w+")
                .matcher(Files.readString(EXAMPLES.resolve("alerts.yaml")) + Files.readString(DASHBOARD))
                .results()
                .map(MatchResult::group)
                .toList();
        assertThat(used).isNotEmpty();
        assertThat(scraped.keySet()).containsAll(used).contains("varve_sink_task_paused");
    }

    /** Registers the bean in the way that a worker does. */
    private static void showFailedTask(Metrics connect) {
        Map<String, String> tags = new TreeMap<>(Map.of("connector", "sink", "task", "0"));
        Gauge<String> status = (config, now) -> "failed";
        connect.addMetric(new MetricName("status", "connector-task-metrics", "", tags), status);
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void promtoolPassesTheAlertsTestsAndParsesTheDashboardsQueries() throws Exception {
        ObjectMapper json = new ObjectMapper();
        List<Map<String, String>> queries = json.readTree(DASHBOARD.toFile()).findValuesAsText("expr").stream()
                .map(query -> Map.of(
                        "record",
                        "panel",
                        "expr",
                        query.replace("$__rate_interval", "5m").replace("$connector", ".*")))
                .toList();
        assertThat(queries).isNotEmpty();
        Path rules = lake.resolve("dashboard.yaml");
        json.writeValue(rules.toFile(), Map.of("groups", List.of(Map.of("name", "dashboard", "rules", queries))));

        promtool("test", "rules", "alerts-test.yaml");
        promtool("check", "rules", "--lint=none", "alerts.yaml", rules.toString());
    }

    private static void promtool(String... arguments) throws Exception {
        Path program = Path.of(System.getenv("VARVE_TOOLS"), "prometheus/usr/bin/promtool");
        assumeTrue(Files.exists(program), ".ci/run installs promtool only where Debian's package can be had");
        List<String> command = new ArrayList<>(List.of(arguments));
        command.add(0, program.toString());
        Process process = new ProcessBuilder(command)
                .directory(EXAMPLES.toFile())
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
    }
}
