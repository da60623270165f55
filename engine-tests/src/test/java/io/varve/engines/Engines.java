package io.varve.engines;

import io.varve.delta.Feeder;
import io.varve.store.Stores;
import io.varve.table.Table;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;

/** The Hive metastore, and the Spark session with Delta and Iceberg on it, that all tests share. */
public final class Engines {
    private static final Path SCRATCH = scratch();

    static final S3Server S3 = S3Server.shared();

    static final DerbyMetastore METASTORE = new DerbyMetastore(SCRATCH.resolve("warehouse"), s3a(""));

    public static final SparkSession SPARK = SparkSession.builder()
            .master("local[2]")
            .config(s3a("spark.hadoop."))
            .config("spark.ui.enabled", false)
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.sql.shuffle.partitions", 1)
            .config("spark.sql.artifact.isolation.enabled", false)
            .config("spark.sql.session.timeZone", "UTC")
            .config("spark.sql.datetime.java8API.enabled", true)
            .config("spark.sql.codegen.wholeStage", false)
            .config("spark.sql.adaptive.enabled", false)
            .config("spark.sql.warehouse.dir", SCRATCH.resolve("warehouse").toString())
            .config("spark.hadoop.hive.exec.scratchdir", SCRATCH.resolve("hive").toString())
            .config("spark.hadoop.hive.metastore.uris", METASTORE.url())
            .config("spark.sql.extensions", "io.delta.sql.DeltaSparkSessionExtension")
            .config("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
            .config("spark.sql.catalog.iceberg", "org.apache.iceberg.spark.SparkCatalog")
            .config("spark.sql.catalog.iceberg.type", "hive")
            .config("spark.sql.catalog.iceberg.cache-enabled", false)
            .config("spark.hadoop.fs.s3.impl", "org.apache.hadoop.fs.s3a.S3AFileSystem")
            .config("spark.delta.logStore.class", "io.varve.delta.ConditionalLogStore")
            .config("spark.sql.codegen.factoryMode", "NO_CODEGEN")
            .config("spark.databricks.delta.writeChecksumFile.enabled", false)
            .config("spark.databricks.delta.snapshotPartitions", 1)
            .config("spark.databricks.delta.retentionDurationCheck.enabled", false)
            .config("spark.sql.sources.parallelPartitionDiscovery.parallelism", 1)
            .enableHiveSupport()
            .getOrCreate();

    private Engines() {}

    /** Each row as its values, joined by {@code |}. */
    static List<String> sql(String statement) {
        return SPARK.sql(statement).collectAsList().stream()
                .map(row -> row.mkString("|"))
                .toList();
    }

    static Table table(Path directory, String format) {
        return table(directory.toString(), format, Map.of());
    }

    static Table table(String url, String format, Map<String, String> settings) {
        return Tables.open(TableLocation.of(Stores.open(url, settings)), format, settings, Feeder.SYSTEM);
    }

    private static Map<String, Object> s3a(String prefix) {
        return Map.of(
                prefix + "fs.s3a.endpoint", S3.endpoint().toString(),
                prefix + "fs.s3a.endpoint.region", "us-east-1",
                prefix + "fs.s3a.path.style.access", "true",
                prefix + "fs.s3a.aws.credentials.provider", "org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider",
                prefix + "fs.s3a.access.key", S3Server.ACCESS_KEY,
                prefix + "fs.s3a.secret.key", S3Server.SECRET_KEY,
                prefix + "fs.s3a.input.stream.type", "classic",
                prefix + "fs.s3a.fast.upload.buffer", "array");
    }

    private static Path scratch() {
        try {
            return Files.createTempDirectory(Path.of("target").toAbsolutePath(), "engines");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
