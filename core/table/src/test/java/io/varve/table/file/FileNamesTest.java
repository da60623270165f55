package io.varve.table.file;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileNamesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            dt=1/20261225T093000123-5f0c2a9be4d17c03.snappy.parquet      | .snappy.parquet       | false
            dt=1/20261225T093000123-5f0c2a9be4d17c03.keys.json.gz        | .keys.json.gz         | true
            z-20261225T093000123-5f0c2a9be4d17c03-0a-00001.headers.7z    | .headers.7z           | true
            a.keys.b/20261225T093000123-5f0c2a9be4d17c03                 | ''                    | false
            partition=0/shop.orders+0+0000000000.keys.snappy.parquet     | .keys.snappy.parquet  | true
            partition=0/shop.keys.v1+0+0000000000.avro                   | .avro                 | false
            partition=0/shop.keys.v1-0-0000000000.avro                   | .avro                 | false
            """)
    void tellsAFilesEndingFromItsStem(String path, String ending, boolean sibling) {
        assertThat(FileNames.ending(path)).isEqualTo(ending);
        assertThat(FileNames.isSideFile(path)).isEqualTo(sibling);
    }
}
