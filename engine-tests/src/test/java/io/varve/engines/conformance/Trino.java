package io.varve.engines.conformance;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.testkit.DuckDb;
import io.varve.testkit.S3Server;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A catalog of a running Trino. Its metastore is a folder. */
record Trino(Shell shell, String catalog) {

    /** Catalogs with the same metastore share their tables. */
    static Trino hive(Shell shell, String name, Path metastore, String timestampPrecision) {
        return create(
                shell,
                name,
                "hive",
                local(metastore, "hive.metastore", "file", "hive.timestamp-precision", timestampPrecision));
    }

    /** The catalog has the name of the metastore's folder. */
    static Trino iceberg(Shell shell, Path metastore) {
        return create(
                shell,
                metastore.getFileName().toString(),
                "iceberg",
                local(
                        metastore,
                        "iceberg.catalog.type",
                        "TESTING_FILE_METASTORE",
                        "iceberg.register-table-procedure.enabled",
                        "true"));
    }

    /** On the JDBC catalog that the sink commits through. */
    static Trino icebergOnJdbc(Shell shell, String jdbcUrl, Path warehouse) {
        return create(
                shell,
                "on_jdbc",
                "iceberg",
                Map.of(
                        "fs.local.enabled", "true",
                        "local.location", "/",
                        "iceberg.catalog.type", "jdbc",
                        "iceberg.jdbc-catalog.driver-class", "org.sqlite.JDBC",
                        "iceberg.jdbc-catalog.connection-url", jdbcUrl,
                        "iceberg.jdbc-catalog.catalog-name", "iceberg",
                        "iceberg.jdbc-catalog.default-warehouse-dir", "file://" + warehouse,
                        "iceberg.expire-snapshots.min-retention", "0s"));
    }

    /** On S3, since Trino writes no Delta log to a local disk. */
    static Trino delta(Shell shell, String name) {
        Map<String, String> properties = new HashMap<>(Map.of(
                "fs.hadoop.enabled", "false",
                "fs.native-s3.enabled", "true",
                "s3.endpoint", S3Server.shared().endpoint().toString(),
                "s3.region", "us-east-1",
                "s3.path-style-access", "true",
                "s3.aws-access-key", S3Server.ACCESS_KEY,
                "s3.aws-secret-key", S3Server.SECRET_KEY));
        properties.putAll(Map.of(
                "hive.metastore", "file",
                "hive.metastore.catalog.dir", S3Server.shared().url("trino-metastore/" + name),
                "delta.register-table-procedure.enabled", "true",
                "delta.enable-non-concurrent-writes", "true",
                "delta.default-checkpoint-writing-interval", "1",
                "delta.vacuum.min-retention", "0s"));
        return create(shell, name, "delta_lake", properties);
    }

    JsonNode run(String statement) {
        return shell.ask(List.of(catalog, statement));
    }

    JsonNode select(String table, List<String> columns) {
        return run(columns.stream().map(name -> '"' + name + '"').collect(joining(", ", "SELECT ", " FROM " + table)));
    }

    private static Map<String, String> local(
            Path metastore, String key, String value, String otherKey, String otherValue) {
        return Map.of(
                "fs.local.enabled",
                "true",
                "local.location",
                "/",
                "hive.metastore.catalog.dir",
                "file://" + metastore,
                key,
                value,
                otherKey,
                otherValue);
    }

    private static Trino create(Shell shell, String name, String connector, Map<String, String> properties) {
        new Trino(shell, "system")
                .run(properties.entrySet().stream()
                        .map(property -> '"' + property.getKey() + "\" = " + DuckDb.literal(property.getValue()))
                        .collect(joining(", ", "CREATE CATALOG " + name + " USING " + connector + " WITH (", ")")));
        Trino trino = new Trino(shell, name);
        trino.run("CREATE SCHEMA IF NOT EXISTS \"default\"");
        return trino;
    }
}
