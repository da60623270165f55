package io.varve.formats.parquet.write;

import io.varve.formats.CalendarKeys;
import io.varve.formats.FileSummary;
import io.varve.formats.parquet.LeafColumn;
import io.varve.formats.parquet.ParquetTypes;
import io.varve.row.binary.Bytes;
import io.varve.row.type.ColumnStats;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnIndex;
import org.apache.parquet.format.ColumnOrder;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.KeyValue;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.TypeDefinedOrder;
import org.apache.parquet.format.Util;

/** Gathers what one file ends with: its page indexes and its footer. */
final class Footer {
    private static final String CREATED_BY = ParquetTypes.WRITER
            + Objects.requireNonNullElse(Footer.class.getPackage().getImplementationVersion(), "0.0.0");

    private final FileLayout layout;
    private final String schema;
    private final CompressionCodec codec;
    private final List<RowGroup> groups = new ArrayList<>();
    private final List<ColumnStatistics> statistics;

    /** Until {@link #writeTo}, the chunks' index offsets count from the start of these. */
    private final Bytes columnIndexes = new Bytes();

    private final Bytes offsetIndexes = new Bytes();
    private RowGroup group = new RowGroup();
    private long rows;

    Footer(FileLayout layout, String schema, CompressionCodec codec) {
        this.layout = layout;
        this.schema = schema;
        this.codec = codec;
        this.statistics = layout.leaves.stream().map(ColumnStatistics::new).toList();
    }

    /** Notes the next column of the current row group. */
    void addChunk(ChunkWriter chunk, long start) throws IOException {
        ColumnChunk entry = chunk.describe(start, codec);
        ColumnIndex index = chunk.columnIndex();
        if (index != null) {
            int at = columnIndexes.size();
            Util.writeColumnIndex(index, columnIndexes);
            entry.setColumn_index_offset(at).setColumn_index_length(columnIndexes.size() - at);
        }
        int at = offsetIndexes.size();
        Util.writeOffsetIndex(chunk.offsetIndex(start), offsetIndexes);
        entry.setOffset_index_offset(at).setOffset_index_length(offsetIndexes.size() - at);
        if (group.getColumnsSize() == 0) {
            group.setFile_offset(start);
        }
        statistics.get(group.getColumnsSize()).add(chunk.statistics);
        group.addToColumns(entry);
        group.setTotal_byte_size(
                group.getTotal_byte_size() + entry.getMeta_data().getTotal_uncompressed_size());
        group.setTotal_compressed_size(group.getTotal_compressed_size() + chunk.size());
    }

    void endGroup(long groupRows) {
        groups.add(group.setNum_rows(groupRows));
        group = new RowGroup();
        rows += groupRows;
    }

    void writeTo(OutputStream out, long start) throws IOException {
        for (RowGroup each : groups) {
            for (ColumnChunk entry : each.getColumns()) {
                if (entry.isSetColumn_index_offset()) {
                    entry.setColumn_index_offset(start + entry.getColumn_index_offset());
                }
                entry.setOffset_index_offset(start + columnIndexes.size() + entry.getOffset_index_offset());
            }
        }
        FileMetaData file = new FileMetaData(1, layout.elements, rows, groups)
                .setCreated_by(CREATED_BY)
                .setKey_value_metadata(List.of(
                        new KeyValue(ParquetTypes.SCHEMA_KEY).setValue(schema),
                        new KeyValue(CalendarKeys.SPARK_VERSION).setValue(CalendarKeys.GREGORIAN_SPARK_VERSION),
                        new KeyValue(CalendarKeys.HIVE_PROLEPTIC).setValue("true")))
                .setColumn_orders(
                        Collections.nCopies(layout.leaves.size(), ColumnOrder.TYPE_ORDER(new TypeDefinedOrder())));
        Bytes tail = columnIndexes;
        tail.write(offsetIndexes);
        int footerStart = tail.size();
        Util.writeFileMetaData(file, tail);
        tail.writeIntLE(tail.size() - footerStart);
        tail.writeIntLE(ParquetTypes.MAGIC);
        tail.writeTo(out);
    }

    FileSummary summary() {
        List<ColumnStats> columns = new ArrayList<>();
        for (int i = 0; i < statistics.size(); i++) {
            LeafColumn leaf = layout.leaves.get(i);
            if (leaf.repetition() == 0 && !leaf.placeholder()) {
                columns.add(statistics.get(i).forSummary());
            }
        }
        return new FileSummary(rows, columns);
    }
}
