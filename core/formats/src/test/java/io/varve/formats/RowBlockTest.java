package io.varve.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.row.BadDataException;
import io.varve.row.schema.OnConflict;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecord;
import org.junit.jupiter.api.Test;

/** The Parquet encoder splits a run of rows of one schema a column at a time, and any other row by itself. */
class RowBlockTest {
    private static final FileOptions PARQUET = FileOptions.of(FileFormat.PARQUET);

    @Test
    void aFileIsTheSameWhicheverWayItsRowsAreSplit() throws IOException {
        for (int seed = 0; seed < 60; seed++) {
            RandomRows random = new RandomRows(seed);
            Schema schema = random.record(seed % 4 == 0 ? 2 : 1);
            Schema table = Rows.table(OnConflict.NEW_COLUMN, schema, random.evolve(schema));
            List<byte[]> rows = new ArrayList<>();
            for (GenericRecord row : random.rows(schema, 600)) {
                rows.add(Rows.binary(row));
            }
            // Schemas are told apart by identity, so with a copy in turn no two rows make a run.
            Schema copy = new Schema.Parser().parse(schema.toString());
            assertThat(file(table, rows, schema)).as("seed %d", seed).isEqualTo(file(table, rows, schema, copy));
        }
    }

    @Test
    void aDamagedRowIsNotFilledFromItsNeighbour() {
        Schema schema = Rows.parse("{'type':'record','name':'R','fields':[{'name':'n','type':['null','long']}]}");
        byte[] seven = {2, 14};
        for (byte[] damaged : List.of(new byte[] {2}, new byte[] {4, 14})) {
            assertThatThrownBy(() -> file(Rows.table(schema), List.of(seven, damaged, seven), schema))
                    .isInstanceOf(BadDataException.class);
        }
    }

    @Test
    void aFileThatFailedLeavesNoNullsInTheEncodersNextFile() throws IOException {
        Schema schema = Rows.parse("{'type':'record','name':'R','fields':[{'name':'n','type':['null','long']}]}");
        Schema copy = new Schema.Parser().parse(schema.toString());
        Schema table = Rows.table(schema);
        byte[] seven = {2, 14};
        byte[] none = {0};
        FileEncoder encoder = FileEncoder.of(PARQUET, table);
        assertThatThrownBy(() -> file(encoder, List.of(seven, none, new byte[] {4}), schema))
                .isInstanceOf(BadDataException.class);

        List<byte[]> rows = List.of(none, seven, seven);
        assertThat(file(encoder, rows, schema, copy)).isEqualTo(file(table, rows, schema));
    }

    private static byte[] file(Schema table, List<byte[]> rows, Schema... inTurn) throws IOException {
        return file(FileEncoder.of(PARQUET, table), rows, inTurn);
    }

    private static byte[] file(FileEncoder encoder, List<byte[]> rows, Schema... inTurn) throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        try (RowWriter writer = encoder.open(file)) {
            for (int i = 0; i < rows.size(); i++) {
                writer.write(inTurn[i % inTurn.length], rows.get(i), 0, rows.get(i).length);
            }
            writer.finish();
        }
        return file.toByteArray();
    }
}
