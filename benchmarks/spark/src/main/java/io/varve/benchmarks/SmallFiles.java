package io.varve.benchmarks;

import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.data.TableAddress;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.files.RollingWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.Schema;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;

/** Makes a table as a sink with a short commit interval would: a hundred commits, each with a file in every directory. */
final class SmallFiles {
    static final int COMMITS = 100;

    private static final SourcePartition SOURCE = new SourcePartition("", "orders", 0);
    private static final Schema SCHEMA =
            SchemaMerge.withIds(SchemaMerge.merge(null, new Schema.Parser().parse("""
            {"type": "record", "name": "Order", "fields": [
              {"name": "id", "type": "long"},
              {"name": "customer", "type": "int"},
              {"name": "country", "type": "string"},
              {"name": "note", "type": "string"},
              {"name": "amount", "type": "double"},
              {"name": "paid", "type": "boolean"},
              {"name": "created", "type": {"type": "long", "logicalType": "timestamp-micros"}},
              {"name": "__kafka_partition", "type": "int"},
              {"name": "__kafka_offset", "type": "long"}]}"""), OnConflict.REFUSE));

    private SmallFiles() {}

    static TableAddress write(Path directory, int directories, int rowsPerFile) throws IOException {
        TableAddress address = TableAddress.of(directory.toString(), "directory", Map.of());
        Table table = address.open();
        table.create(Partitioning.parse("dt=date(created)", "UTC").layout("parquet"));
        table.update(state ->
                new Update(SCHEMA, List.of("id"), Map.of(SOURCE, Progress.UNKNOWN.withOwner("sink")), Map.of()));
        FileOptions options = FileOptions.of(FileFormat.PARQUET);
        Random random = new Random(1);
        long id = 0;
        for (int commit = 0; commit < COMMITS; commit++) {
            long first = id;
            try (RollingWriter writer = new RollingWriter(
                    table,
                    Partitioning.of(table.state().orElseThrow().layout()),
                    SCHEMA,
                    options,
                    Long.MAX_VALUE,
                    n -> FileNames.next(TableAddress.tableContext()) + ".parquet")) {
                for (int day = 0; day < directories; day++) {
                    LocalDate date = LocalDate.of(2026, 1, 1).plusDays(day);
                    for (int i = 0; i < rowsPerFile; i++) {
                        byte[] row = row(id++, date, random);
                        writer.write("dt=" + date, row, row.length);
                    }
                }
                OffsetRange range = new OffsetRange(commit == 0 ? Progress.NONE : first, first, id, 0, 0, 0);
                if (table.commit(CommitRequest.append("sink", Map.of(SOURCE, range), writer.finish()))
                                .attempt()
                        instanceof Commit.Lost lost) {
                    throw new IllegalStateException(lost.reason());
                }
            }
            PendingCommits.of(table).publish(pending -> true);
        }
        return address;
    }

    private static byte[] row(long id, LocalDate date, Random random) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(96);
        Encoder out = EncoderFactory.get().directBinaryEncoder(bytes, null);
        out.writeLong(id);
        out.writeInt(random.nextInt(100_000));
        out.writeString("country " + random.nextInt(30));
        out.writeString("note " + Long.toHexString(random.nextLong()));
        out.writeDouble(random.nextInt(100_000) / 100.0);
        out.writeBoolean(random.nextBoolean());
        out.writeLong((date.toEpochDay() * 86_400 + random.nextInt(86_400)) * 1_000_000);
        out.writeInt(0);
        out.writeLong(id);
        return bytes.toByteArray();
    }
}
