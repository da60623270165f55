package io.varve.delta;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.FileSummary;
import io.varve.formats.RowWriter;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.row.type.ColumnStats;
import io.varve.table.Capability;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;

/** Loads rows into a table of any format, as a sink task with one Kafka partition does. */
public final class Feeder {
    public static final TableContext SYSTEM = TableContext.system("test", Runnable::run);

    private static final String OWNER = "connector";

    private final Table table;
    private final Partitioning partitioning;
    private final FileOptions options;
    private final SourcePartition source;

    public Feeder(Table table, String partitionBy) {
        this(table, FileFormat.PARQUET, partitionBy, 0);
    }

    public Feeder(Table table, FileFormat format, String partitionBy, int partition) {
        this(table, Partitioning.parse(partitionBy, "UTC").layout(format.toString()), partition);
    }

    public Feeder(Table table, Layout layout, int partition) {
        FileFormat format = FileFormat.valueOf(layout.fileFormat().toUpperCase(Locale.ROOT));
        this.table = table;
        this.options = table.format().supports(Capability.UNTYPED_LISTS)
                ? FileOptions.of(format)
                : FileOptions.of(format).withTypedListsOnly();
        this.source = new SourcePartition("", "topic", partition);
        this.partitioning = Partitioning.of(layout);
        table.create(layout);
        table.update(
                state -> Update.ofSources(Map.of(source, state.progress(source).withOwner(OWNER))));
    }

    /** A record of the given Avro fields. Here and in rows, a single quote stands for a double one. */
    public static Schema schema(String... fields) {
        String record = "{'type':'record','name':'row','fields':[" + String.join(",", fields) + "]}";
        return new Schema.Parser().parse(record.replace('\'', '"'));
    }

    /** A field whose type is a primitive's name, or JSON. */
    public static String field(String name, String type) {
        String legal = name.replaceAll("\\W", "_");
        return "{'name':'" + legal + "','varve.name':'" + name + "','type':"
                + (type.matches("\\w+") ? "'" + type + "'" : type) + "}";
    }

    public static String logical(String type, String logicalType) {
        return "{'type':'" + type + "','logicalType':'" + logicalType + "'}";
    }

    public static String decimal(int precision, int scale) {
        return "{'type':'bytes','logicalType':'decimal','precision':" + precision + ",'scale':" + scale + "}";
    }

    public Table table() {
        return table;
    }

    public long nextOffset() {
        return table.state().orElseThrow().progress(source).nextOffset();
    }

    /** Commits and publishes one file of rows in Avro's JSON encoding. */
    public TableState feed(String directory, Schema schema, String... rows) {
        Commit.Outcome outcome =
                table.commit(append(stage(directory, schema, rows))).attempt();
        assertThat(outcome).isInstanceOf(Commit.Landed.class);
        return PendingCommits.of(table).publish(pending -> true);
    }

    /** An append of files whose rows follow the table's present offset. */
    public CommitRequest append(StagedFile... files) {
        long expected = nextOffset();
        long first = Math.max(0, expected);
        long rows = List.of(files).stream().mapToLong(StagedFile::rows).sum();
        OffsetRange range = new OffsetRange(expected, first, first + rows, 1, 1, Progress.NONE);
        return CommitRequest.append(OWNER, Map.of(source, range), List.of(files));
    }

    public StagedFile stage(String directory, Schema schema, String... rows) {
        Schema merged = table.update(state -> {
                    Schema wider = SchemaMerge.merge(state.schema(), schema, OnConflict.REFUSE);
                    table.checkSchema(state.schema(), wider);
                    return Update.ofSchema(SchemaMerge.withIds(wider), List.of());
                })
                .schema();
        try (Staging staging = table.stage(
                        partitioning.partition(directory, merged), FileNames.next(SYSTEM) + options.suffix());
                RowWriter writer = FileEncoder.of(options, merged).open(staging.out())) {
            for (String row : rows) {
                byte[] bytes = encode(schema, row.replace('\'', '"'));
                writer.write(schema, bytes, 0, bytes.length);
            }
            FileSummary summary = writer.finish();
            return staging.finish(
                    summary.rows(),
                    summary.columns().stream()
                            .map(column -> new ColumnStats(column.path(), column.nulls(), column.min(), column.max()))
                            .toList());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static byte[] encode(Schema schema, String json) throws IOException {
        Object row =
                new GenericDatumReader<>(schema).read(null, DecoderFactory.get().jsonDecoder(schema, json));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new GenericDatumWriter<>(schema).write(row, EncoderFactory.get().directBinaryEncoder(bytes, null));
        return bytes.toByteArray();
    }
}
