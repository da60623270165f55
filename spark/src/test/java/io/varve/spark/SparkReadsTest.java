package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.varve.testkit.HdfsCluster;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.generic.GenericRecord;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What Spark's own readers, with no plugin, make of Varve's tables. */
class SparkReadsTest {
    private static final List<String> AWKWARD = Arrays.asList(
            "01234",
            "1e3",
            "true",
            "2026-12-25",
            "null",
            "NULL",
            "__HIVE_DEFAULT_PARTITION__",
            "__hive_default_partition__",
            "a/b",
            "..",
            ".",
            "_x",
            ".x",
            "a=b",
            "50%",
            "%41",
            "a+b",
            " lead",
            "trail ",
            "a:b",
            "a\\b",
            "*?[]{}",
            "a,b",
            "#&?",
            "\"'`",
            "tab\there",
            "line\nbreak",
            "nul\0",
            "<|>",
            "x._COPYING_",
            "x_$folder$",
            "_metadata",
            "x.json",
            "né",
            "日本語",
            "😀",
            null);

    @TempDir
    Path dir;

    @ParameterizedTest
    @ValueSource(strings = {"s3", "hdfs", "file"})
    void anyDirectoryValueReadsBackUnchangedBeforeAndAfterTheJobs(String store) {
        assumeTrue(!store.equals("hdfs") || "true".equals(System.getenv("VARVE_FULL")), "HDFS is slow to start");
        String url = switch (store) {
            case "s3" -> S3Server.shared().url("values").replace("s3:", "s3a:");
            case "hdfs" -> HdfsCluster.shared().url("values");
            default -> dir.toString();
        };
        Map<String, String> settings = switch (store) {
            case "s3" -> S3Server.shared().settings();
            case "hdfs" -> HdfsCluster.shared().settings();
            default -> Map.of();
        };
        // A JVM in the POSIX locale cannot name other files on its own disk.
        boolean anyText = !store.equals("file") || "UTF-8".equals(System.getProperty("sun.jnu.encoding"));
        List<String> values = AWKWARD.stream()
                .filter(value -> anyText || value == null || value.chars().allMatch(c -> c < 128))
                .toList();
        List<GenericRecord> rows = Orders.range(Orders.SCHEMA, 0, values.size());
        IntStream.range(0, values.size()).forEach(i -> rows.get(i).put("zip", values.get(i)));
        TestTable orders =
                TestTable.create(url + "/old", "parquet", "code=zip", settings).append(rows);
        assertThat(codes(orders.url, settings)).isEqualTo(values);

        orders.append(rows.subList(0, 12));
        assertThat(orders.run("compact").succeeded()).contains("compacted 24 files");
        assertThat(orders.run("erase", "--where", "code = 'a/b'").succeeded()).contains("erased 2 rows");
        orders.run("reprocess", url + "/new", "--where", "id < 12").succeeded();

        assertThat(codes(url + "/new", settings))
                .isEqualTo(values.stream()
                        .limit(12)
                        .filter(value -> !value.equals("a/b"))
                        .flatMap(value -> Stream.of(value, value))
                        .toList());
        orders.assertSound();
    }

    @Test
    void theDocumentedQueryMergesAddedAndDroppedColumns() throws IOException {
        TestTable orders = TestTable.create(dir, "parquet", "");
        orders.append(Orders.SCHEMA, 0, 1, 1).append(Orders.ADDED, 1, 2, 1).append(Orders.NO_METADATA, 2, 3, 1);

        assertThat(documentedRead()
                        .parquet(orders.url)
                        .orderBy("id")
                        .select("id", "coupon", "__kafka_partition")
                        .collectAsList())
                .map(Row::toString)
                .containsExactly("[0,null,0]", "[1,c1,1]", "[2,null,null]");
    }

    @Test
    void aWidenedColumnNeedsTheNewestSchemaOrACompaction() throws IOException {
        TestTable orders = TestTable.create(dir, "parquet", "")
                .append(Orders.SCHEMA, 1, 2, 1)
                .append(Orders.WIDENED, 2, 3, 1);
        DataFrameReader merging = documentedRead();

        assertThatThrownBy(() -> merging.parquet(orders.url)).hasMessageContaining("CANNOT_MERGE_SCHEMAS");
        assertThat(LocalSpark.session()
                        .read()
                        .schema("customer BIGINT")
                        .parquet(orders.url)
                        .collectAsList())
                .map(row -> row.get(0))
                .containsExactlyInAnyOrder(1L, 2L);
        orders.run("compact").succeeded();
        assertThat(merging.parquet(orders.url).select("customer").collectAsList())
                .map(row -> row.get(0))
                .containsExactly(1L, 2L);
    }

    private static DataFrameReader documentedRead() throws IOException {
        String page = Files.readString(Path.of(System.getProperty("varve.root"), "docs/reference/schemas.md"));
        Matcher query = Pattern.compile(
                        "spark\\.read\\.option\\(\"(\\w+)\", \"(\\w+)\"\\)\\.parquet\\(\"/lake/orders\"\\)")
                .matcher(page);
        assertThat(query.find())
                .as("the Spark query of docs/reference/schemas.md")
                .isTrue();
        return LocalSpark.session().read().option(query.group(1), query.group(2));
    }

    /** No file has this column, so it comes from the directories' names alone. */
    private static List<String> codes(String url, Map<String, String> settings) {
        SparkSession spark = LocalSpark.session().newSession();
        spark.conf().set("spark.sql.sources.partitionColumnTypeInference.enabled", false);
        HadoopSettings.forHadoop(settings).forEach(spark.conf()::set);
        spark.conf().set("fs.s3a.aws.credentials.provider", "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider");
        spark.conf().set("fs.s3a.input.stream.type", "classic");
        return spark.read().parquet(url).select("id", "code").collectAsList().stream()
                .sorted(Comparator.comparing(row -> row.getLong(0)))
                .map(row -> row.getString(1))
                .toList();
    }
}
