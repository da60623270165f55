package io.varve.connector.row;

import static io.varve.connector.row.Encoded.record;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Types;
import io.varve.formats.FileFormat;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

class UnpairedSurrogateTest {
    private static final Schema MAP =
            SchemaBuilder.map(Schema.STRING_SCHEMA, Schema.INT32_SCHEMA).build();

    @Test
    void halfOfAPairIsABadRecordWhereverItStands() {
        for (FileFormat format : List.of(FileFormat.PARQUET, FileFormat.JSON)) {
            RowEncoder encoder = Encoded.encoder(format, Types.PORTABLE, MetadataColumn.KEY, MetadataColumn.HEADERS);
            for (String text : List.of("\ud800", "a\ud83db", "\ude00\ud83d", "😀\ude00")) {
                SinkRecord withHeader = record(null, Map.of("s", "x"));
                withHeader.headers().addString("h", text);
                for (SinkRecord record : List.of(
                        record(null, Map.of("s", text)),
                        record(null, Map.of(text, 1L)),
                        record(MAP, Map.of(text, 1)),
                        new SinkRecord("t", 0, Schema.STRING_SCHEMA, text, null, Map.of("s", "x"), 0),
                        withHeader)) {
                    assertThatThrownBy(() -> encoder.encode(record), "%s %s", format, record)
                            .isInstanceOf(DataException.class)
                            .hasMessageContaining("unpaired surrogate U+D");
                }
            }
            assertThat(Encoded.row(encoder, record(Schema.STRING_SCHEMA, "é😀")))
                    .containsEntry("value", "é😀");
        }
    }
}
