package io.varve.connector;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.testkit.DuckDb;
import io.varve.testkit.HdfsCluster;
import io.varve.testkit.S3Relay;
import io.varve.testkit.S3Relay.Reply;
import io.varve.testkit.S3Relay.Request;
import io.varve.testkit.S3Server;
import io.varve.testkit.TlsTunnel;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.PrivilegedExceptionAction;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.protocol.HdfsConstants;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;

/**
 * Provokes each error under "The store" in docs/reference/operations.md with the real task, applies its remedy, and
 * finds every record once. The cases run side by side, since a task spends seconds waiting before it accepts a refusal.
 */
class StoreRemediesTest {
    private static final TopicPartition CLICKS = new TopicPartition("clicks", 0);
    private static final S3Server S3 = S3Server.shared();
    private static final Predicate<Request> UPLOAD = request -> request.is("PUT", ".parquet");
    private static final Predicate<Request> PUBLISH = request -> request.is("POST", ".parquet?uploadId");

    /** Too long for a DNS label, so that looking it up as a host fails with no query. */
    private static final String NAME_SERVICE = "warehouse".repeat(8);

    private static final List<String> NOT_PROVOKED_HERE = List.of(
            // It takes a file of 50 GB.
            "it needs over 10000 parts",
            // These take a JVM of their own: see KerberosIT and AwsCredentialsIT.
            "Check hdfs.kerberos.principal",
            "aws sso login",
            // Only a Spark job gets these. To the task it is a bad record.
            "Partition by other values");

    private static final List<Case> CASES = List.of(
            new Case("the next try is in", sink -> {
                sink.answer(PUBLISH, Reply.error(503, "SlowDown"));
                sink.waitsUntil(sink::stopFaults);
            }),
            new Case("RequestTimeTooSkewed", sink -> {
                sink.answer(request -> true, Reply.error(403, "RequestTimeTooSkewed"));
                sink.probeFails("Check this machine's clock");
                sink.waitsUntil(sink::stopFaults);
            }),
            new Case("InvalidAccessKeyId", sink -> {
                sink.set("aws.access.key.id", "unknown").fails("Check the credentials");
                sink.set("aws.access.key.id", S3Server.ACCESS_KEY);
            }),
            new Case("SignatureDoesNotMatch", sink -> {
                sink.set("aws.secret.access.key", "wrong").fails("Check the credentials");
                sink.set("aws.secret.access.key", S3Server.SECRET_KEY);
            }),
            new Case("Unable to load credentials", sink -> {
                sink.config.keySet().removeIf(key -> key.startsWith("aws."));
                sink.set("aws.credentials.provider", "SystemPropertyCredentialsProvider");
                sink.fails("Set aws.access.key.id and aws.secret.access.key");
                sink.config.putAll(S3.settings());
            }),
            new Case("ExpiredToken", sink -> {
                sink.answer(
                        PUBLISH.and(request -> "old".equals(request.header("x-amz-security-token"))),
                        Reply.error(400, "ExpiredToken"));
                sink.set("aws.session.token", "old").fails("replace them");
                sink.set("aws.session.token", "new");
            }),
            new Case("AccessDenied", sink -> {
                sink.answer(UPLOAD, Reply.error(403, "AccessDenied"));
                sink.fails("compare their policy");
                sink.stopFaults();
            }),
            new Case("NoSuchBucket", sink -> {
                sink.set("lake.url", "s3://" + sink.name).fails("Create the bucket");
                S3.client().createBucket(request -> request.bucket(sink.name));
            }),
            new Case("Set s3.region", sink -> {
                sink.answer(
                        request -> !request.header("Authorization").contains("/eu-west-1/"),
                        Reply.error(400, "AuthorizationHeaderMalformed"));
                sink.fails("the bucket's region");
                sink.set("s3.region", "eu-west-1");
            }),
            new Case("finds no region", sink -> {
                assumeTrue(System.getenv("AWS_REGION") == null
                        && !Files.exists(Path.of(System.getProperty("user.home"), ".aws")));
                // s3.endpoint would bring a default region with it.
                sink.setSystemProperty("aws.endpointUrlS3", sink.config.remove("s3.endpoint"));
                sink.config.remove("s3.region");
                sink.fails("Set it, or AWS_REGION");
                sink.set("s3.region", "us-east-1");
            }),
            new Case("HTTP 407", sink -> {
                sink.answer(
                        request -> request.header("Proxy-Authorization") == null,
                        new Reply(407, Map.of("Proxy-Authenticate", List.of("Basic realm=\"test\"")), ""));
                sink.fails("Check s3.proxy.user and s3.proxy.password");
                sink.set("s3.proxy.user", "ann").set("s3.proxy.password", "secret");
            }),
            new Case("PKIX path building failed", sink -> {
                TlsTunnel tunnel = sink.closeLater(new TlsTunnel(S3.endpoint(), sink.folder));
                sink.set("s3.endpoint", tunnel.url()).fails("the JVM's trust store");
                sink.setSystemProperty("javax.net.ssl.trustStorePassword", TlsTunnel.PASSWORD);
                sink.setSystemProperty(
                        "javax.net.ssl.trustStore", tunnel.keyStore().toString());
            }),
            new Case("does not speak TLS", sink -> {
                String endpoint = S3.endpoint().toString();
                sink.set("s3.endpoint", endpoint.replace("http:", "https:")).fails("Check the scheme");
                sink.set("s3.endpoint", endpoint);
            }),
            new Case("so Varve cannot write to it exactly once", sink -> {
                sink.answer(request -> request.body().equals("x"), Reply.of(200, ""));
                sink.fails("Use a store that docs/reference/storage.md lists");
                sink.config.remove("s3.proxy.url");
            }),
            new Case("the URL names no NameNode", sink -> {
                sink.set("lake.url", "hdfs:///" + sink.name).fails("set hadoop.conf.dir");
                sink.config.putAll(HdfsCluster.shared().settings());
            }),
            new Case("If this is a name service", sink -> {
                sink.set("lake.url", "hdfs://" + NAME_SERVICE + "/" + sink.name).probeFails("set hadoop.conf.dir");
                sink.waitsUntil(null);
                writeSiteFile(sink.folder);
                sink.set("hadoop.conf.dir", sink.folder.toString());
            }),
            new Case("Permission denied", sink -> {
                var lake = sink.onHdfs();
                sink.user = UserGroupInformation.createRemoteUser("ann");
                sink.fails("user=ann");
                HdfsCluster.shared().fileSystem().setPermission(lake, new FsPermission("777"));
            }),
            new Case("quota", sink -> {
                var lake = sink.onHdfs();
                HdfsCluster.shared().fileSystem().setQuota(lake, 6, HdfsConstants.QUOTA_DONT_SET);
                sink.fails("is exceeded");
                HdfsCluster.shared().fileSystem().setQuota(lake, 1000, HdfsConstants.QUOTA_DONT_SET);
            }));

    @TempDir
    Path folder;

    /** Provokes the error that says {@code message}, and then applies its remedy. */
    private record Case(String message, Steps steps) {}

    private interface Steps {
        void run(Connector sink) throws Exception;
    }

    @TestFactory
    Stream<DynamicTest> everyRemedyWorks() {
        // Started first, so that no case's time limit includes it, and no case's user owns it.
        HdfsCluster.shared();
        ExecutorService threads = Executors.newCachedThreadPool();
        List<DynamicTest> tests = CASES.stream()
                .map(each -> awaiting(each.message, threads.submit(() -> run(each))))
                .toList();
        threads.shutdown();
        return tests.stream();
    }

    @Test
    void everyErrorInTheDocsHasACase() throws IOException {
        String docs = Files.readString(Path.of(System.getProperty("varve.root"), "docs/reference/operations.md"));
        int start = docs.indexOf("### The store");
        List<String> documented = docs.substring(start, docs.indexOf("\n#", start))
                .lines()
                .filter(line -> line.startsWith("| `"))
                .flatMap(line -> Pattern.compile("`([^`]+)`")
                        .matcher(line.split("\\|", -1)[1])
                        .results())
                .map(quoted -> quoted.group(1))
                .toList();

        assertThat(Stream.concat(CASES.stream().map(Case::message), NOT_PROVOKED_HERE.stream()))
                .containsExactlyInAnyOrderElementsOf(documented);
    }

    @Test
    void aValueThatS3CannotHoldInAKeyIsOneDeadLetter() throws Exception {
        try (Connector sink = new Connector("", folder)) {
            sink.set("partition.by", "page").set("errors.tolerance", "all");
            List<SinkRecord> records = List.of(click(0, "a"), click(1, "b\uFFFF"), click(2, "c"));

            assertThat(RunningTask.write(sink.config, records)).singleElement().satisfies(letter -> {
                assertThat(letter.record().kafkaOffset()).isEqualTo(1);
                assertThat(letter.cause()).hasMessageContaining("U+FFFF");
            });
            assertThat(sink.ids()).containsExactly("0", "2");
        }
    }

    private Case run(Case each) throws Exception {
        try (Connector sink = new Connector(each.message, folder)) {
            each.steps.run(sink);
            sink.user.doAs(
                    (PrivilegedExceptionAction<?>) () -> RunningTask.write(sink.config, clicks(sink.acknowledged, 10)));
            assertThat(sink.ids()).containsExactly("0", "1", "2", "3", "4", "5", "6", "7", "8", "9");
        }
        return each;
    }

    private static DynamicTest awaiting(String name, Future<?> outcome) {
        return DynamicTest.dynamicTest(name, () -> {
            try {
                outcome.get();
            } catch (ExecutionException e) {
                throw e.getCause();
            }
        });
    }

    private static void writeSiteFile(Path folder) throws IOException {
        Map<String, String> properties = Map.of(
                "dfs.nameservices",
                NAME_SERVICE,
                "dfs.ha.namenodes." + NAME_SERVICE,
                "one",
                "dfs.namenode.rpc-address." + NAME_SERVICE + ".one",
                HdfsCluster.shared().fileSystem().getUri().getAuthority(),
                "dfs.client.failover.proxy.provider." + NAME_SERVICE,
                "org.apache.hadoop.hdfs.server.namenode.ha.ConfiguredFailoverProxyProvider");
        StringBuilder xml = new StringBuilder("<configuration>");
        properties.forEach((name, value) ->
                xml.append("<property><name>%s</name><value>%s</value></property>".formatted(name, value)));
        Files.writeString(folder.resolve("hdfs-site.xml"), xml + "</configuration>");
    }

    private static List<SinkRecord> clicks(long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(offset -> click(offset, "home"))
                .toList();
    }

    private static SinkRecord click(long offset, String page) {
        return new SinkRecord(
                CLICKS.topic(), CLICKS.partition(), null, null, null, Map.of("id", offset, "page", page), offset);
    }

    /** A connector with a lake of its own, on S3 unless a case says otherwise. */
    private static final class Connector implements AutoCloseable {
        final String name = "remedy-" + UUID.randomUUID();
        final Map<String, String> config = new HashMap<>(S3.settings());
        final Path folder;
        UserGroupInformation user = UserGroupInformation.getCurrentUser();
        long acknowledged;

        private final String message;
        private final Deque<AutoCloseable> opened = new ArrayDeque<>();
        private S3Relay relay;

        Connector(String message, Path parent) throws IOException {
            this.message = message;
            folder = Files.createDirectory(parent.resolve(name));
            config.putAll(RunningTask.config(folder, "name", name, "lake.url", S3.url(name), "partition.by", "page"));
        }

        Connector set(String key, String value) {
            config.put(key, value);
            return this;
        }

        void setSystemProperty(String key, String value) {
            System.setProperty(key, value);
            closeLater(() -> System.clearProperty(key));
        }

        org.apache.hadoop.fs.Path onHdfs() throws IOException {
            var lake = new org.apache.hadoop.fs.Path("/" + name);
            HdfsCluster.shared().fileSystem().mkdirs(lake);
            config.putAll(HdfsCluster.shared().settings());
            set("lake.url", HdfsCluster.shared().url(name));
            return lake;
        }

        void answer(Predicate<Request> which, Reply reply) {
            relay = closeLater(new S3Relay(S3));
            relay.follow((request, server) -> which.test(request) ? reply : server.get());
            set("s3.proxy.url", relay.url());
        }

        void stopFaults() {
            relay.follow((request, server) -> server.get());
        }

        /** Runs a task until it fails with the case's message and this remedy. */
        void fails(String remedy) throws Exception {
            user.doAs((PrivilegedExceptionAction<?>) () -> {
                try (RunningTask task = new RunningTask(config)) {
                    assertThatThrownBy(() -> {
                                task.put(clicks(0, 5));
                                task.awaitPublished();
                            })
                            .isInstanceOf(ConnectException.class)
                            .hasMessageContainingAll(message, remedy);
                    acknowledged = task.acknowledged(CLICKS);
                    return task;
                }
            });
        }

        /** A task only logs an outage, so its words are checked with the request that a task starts with. */
        void probeFails(String remedy) {
            try (Store lake = Stores.open(config.get("lake.url"), config)) {
                assertThatThrownBy(lake::probe).hasMessageContainingAll(message, remedy);
            }
        }

        /** Runs a task until it retries. It then gets through by itself after the remedy, or is stopped if there is none. */
        void waitsUntil(Runnable remedy) {
            try (RunningTask task = new RunningTask(config)) {
                task.putOnce(clicks(0, 5));
                task.pollUntil(() -> retries() > 0);
                if (remedy != null) {
                    remedy.run();
                    task.awaitPublished();
                }
                acknowledged = task.acknowledged(CLICKS);
            }
        }

        List<String> ids() throws IOException {
            Path copy = folder.resolve("copy");
            try (Store lake = Stores.open(config.get("lake.url"), config);
                    DuckDb duck = new DuckDb()) {
                for (Store.Entry file : lake.list("clicks")) {
                    Files.createDirectories(copy.resolve(file.path()).getParent());
                    try (InputStream in = Channels.newInputStream(lake.open(file.path()))) {
                        Files.copy(in, copy.resolve(file.path()));
                    }
                }
                return duck.lines("SELECT id FROM " + DuckDb.parquet(copy.resolve("clicks")) + " ORDER BY id");
            }
        }

        <T extends AutoCloseable> T closeLater(T resource) {
            opened.push(resource);
            return resource;
        }

        @Override
        public void close() throws Exception {
            while (!opened.isEmpty()) {
                opened.pop().close();
            }
        }

        private long retries() {
            try {
                ObjectName task = new ObjectName("io.varve:type=sink-task,connector=" + name + ",task=0");
                return ((Number) ManagementFactory.getPlatformMBeanServer().getAttribute(task, "RetriesTotal"))
                        .longValue();
            } catch (JMException e) {
                throw new AssertionError(e);
            }
        }
    }
}
