package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClassPathTest {
    @Test
    void sparkWorksWithVarvesVersionsOfParquetJacksonAndHadoop(@TempDir Path dir) {
        SparkSession spark = LocalSpark.session();
        String files = dir.resolve("t").toString();
        spark.range(10).selectExpr("id", "to_json(struct(id)) json").write().parquet(files);

        assertThat(spark.read().parquet(files).where("id = 7").head().getString(1))
                .isEqualTo("{\"id\":7}");
    }
}
