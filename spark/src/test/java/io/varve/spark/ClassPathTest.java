package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The {@code varve} command runs Spark and Varve on one class path, with one version of each library that both use. */
class ClassPathTest {
    @Test
    void sparkAndVarveReadEachOthersParquetFiles(@TempDir Path dir) {
        SparkSession spark = LocalSpark.session();
        TestTable orders = TestTable.create(dir, "parquet", "").append(Orders.NO_METADATA, 0, 4, 4);
        spark.read()
                .parquet(orders.url)
                .where("id = 3")
                .write()
                .mode("append")
                .option("compression", "zstd")
                .parquet(orders.url);

        orders.run("compact", "--include-adopted").succeeded();

        assertThat(orders.files()).hasSize(2);
        for (String format : List.of("parquet", "varve")) {
            Dataset<Row> rows = spark.read().format(format).load(orders.url);
            assertThat(rows.where("id = 3")
                            .selectExpr("to_json(struct(email, amount))")
                            .collectAsList())
                    .extracting(row -> row.getString(0))
                    .as(format)
                    .hasSize(2)
                    .containsOnly("{\"email\":\"user3@example.org\",\"amount\":-3.89}");
        }
    }
}
