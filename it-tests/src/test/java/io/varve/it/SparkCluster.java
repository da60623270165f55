package io.varve.it;

import io.varve.embedded.Loopback;
import io.varve.embedded.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/** A standalone cluster of two workers. Spark speculates only on another host, so each has a loopback address of its own. */
final class SparkCluster implements AutoCloseable {
    private final SparkHome spark;
    private final List<SparkHome.Started> daemons = new ArrayList<>();
    private String master = "";

    SparkCluster(SparkHome spark) {
        this.spark = spark;
    }

    void start() {
        SparkHome.Started leader = daemon(Loopback.HOST, "master.Master");
        Pattern announcement = Pattern.compile("Starting Spark master at (spark://\\S+)\\s");
        Wait.until(
                "the master that logs to " + leader.log(),
                () -> announcement.matcher(leader.output()).find());
        master = announcement
                .matcher(leader.output())
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
        for (String host : List.of("127.0.0.1", "127.0.0.2")) {
            daemon(host, "worker.Worker", "--cores", "1", "--memory", "1g", master);
        }
    }

    SparkHome.Started submit(Map<String, String> conf, List<String> job) {
        return spark.submit(master, conf, job);
    }

    /** The workers start others in their place. */
    void killExecutors() {
        daemons.stream()
                .flatMap(daemon -> daemon.process().children())
                .toList()
                .forEach(ProcessHandle::destroyForcibly);
    }

    @Override
    public void close() {
        daemons.forEach(SparkHome.Started::kill);
    }

    private SparkHome.Started daemon(String host, String name, String... more) {
        List<String> arguments = new ArrayList<>(
                List.of("org.apache.spark.deploy." + name, "--host", host, "--port", "0", "--webui-port", "0"));
        arguments.addAll(List.of(more));
        SparkHome.Started daemon = spark.start(host, "spark-class", arguments);
        daemons.add(daemon);
        return daemon;
    }
}
