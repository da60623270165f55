package io.varve.benchmarks.harness;

import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.io.Encoder;

/**
 * What Debezium's Postgres connector puts around a row. A third of the changes are creates and the rest updates, which
 * under the default replica identity have no {@code before}.
 */
public final class Envelopes {
    static final Schema KEY = SchemaBuilder.record("srv.public.orders.Key")
            .fields()
            .requiredLong("id")
            .endRecord();

    private Envelopes() {}

    public static Schema around(Schema row) {
        SchemaBuilder.FieldAssembler<Schema> source =
                SchemaBuilder.record("io.debezium.connector.postgresql.Source").fields();
        source.requiredString("version").requiredString("connector").requiredString("name");
        source.requiredLong("ts_ms").optionalString("snapshot").requiredString("db");
        source.optionalString("sequence").optionalLong("ts_us").optionalLong("ts_ns");
        source.requiredString("schema").requiredString("table");
        source.optionalLong("txId").optionalLong("lsn").optionalLong("xmin");

        SchemaBuilder.FieldAssembler<Schema> block =
                SchemaBuilder.record("event.block").fields();
        block.requiredString("id").requiredLong("total_order").requiredLong("data_collection_order");

        SchemaBuilder.FieldAssembler<Schema> envelope =
                SchemaBuilder.record("srv.public.orders.Envelope").fields();
        envelope.name("before").type().optional().type(row);
        envelope.name("after").type().optional().type(row);
        envelope.name("source").type(source.endRecord()).noDefault();
        envelope.name("transaction").type().optional().type(block.endRecord());
        envelope.requiredString("op");
        envelope.optionalLong("ts_ms").optionalLong("ts_us").optionalLong("ts_ns");
        return envelope.endRecord();
    }

    /** What comes before the row. */
    public static void writeHead(Encoder out) throws IOException {
        out.writeIndex(0);
        out.writeIndex(1);
    }

    /** What comes after the row. */
    public static void writeTail(long row, Encoder out) throws IOException {
        long millis = Workload.millis(row);
        long micros = millis * 1000 + row * 7919 % 1000;
        long lsn = 26_376_288 + row * 232;
        out.writeString("3.7.1.Final");
        out.writeString("postgresql");
        out.writeString("srv");
        out.writeLong(millis);
        out.writeIndex(0);
        out.writeString("app");
        out.writeIndex(1);
        out.writeString("[\"" + (lsn - 48) + "\",\"" + lsn + "\"]");
        writePresent(micros, out);
        writePresent(micros * 1000, out);
        out.writeString("public");
        out.writeString("orders");
        writePresent(730 + row, out);
        writePresent(lsn, out);
        out.writeIndex(0);

        out.writeIndex(0);
        out.writeString(row % 3 == 0 ? "c" : "u");
        writePresent(millis + 200, out);
        writePresent(micros + 200_000, out);
        writePresent((micros + 200_000) * 1000, out);
    }

    private static void writePresent(long value, Encoder out) throws IOException {
        out.writeIndex(1);
        out.writeLong(value);
    }
}
