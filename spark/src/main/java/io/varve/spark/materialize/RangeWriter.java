package io.varve.spark.materialize;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.PeekingIterator;
import io.varve.cdc.fold.RowFold;
import io.varve.cdc.fold.RowKey;
import io.varve.cdc.row.AvroRowEditor;
import io.varve.cdc.row.KeyEncoder;
import io.varve.cdc.row.RowFields;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableRowReader;
import io.varve.spark.data.TableShape;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.upsert.files.RollingWriter;
import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;

/** Merges sorted events into the sorted rows of one of the target's files, and stages the files that replace it. */
final class RangeWriter {
    /** A file ends at this many rows too, or narrow rows would make every change cost millions. */
    private static final int BYTES_PER_ROW = 128;

    /** @param ranges one for each of {@code files} */
    record Result(List<String> replaced, List<StagedFile> files, List<KeyRange> ranges, RowFold.Doubts doubts)
            implements Serializable {}

    /** A row of the target. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Stored(RowKey key, byte[] row) {}

    private final ChangeTable table;
    private final TableShape target;
    private final RunTag tag;
    private final List<StagedFile> staged = new ArrayList<>();
    private final List<RowKey> firstKeys = new ArrayList<>();
    private RowKey key = RowKey.EMPTY;
    private long rowsInFile;

    RangeWriter(ChangeTable table, TableShape target, RunTag tag) {
        this.table = table;
        this.target = target;
        this.tag = tag;
    }

    static long rowsPerFile(TableShape target) {
        return Math.max(1, target.targetBytes() / BYTES_PER_ROW);
    }

    /** Close the stream. */
    static Stream<Stored> read(ChangeTable table, TableShape target, List<DataFile> files) {
        RowFields fields = new RowFields(target.schema());
        KeyEncoder keys = table.columns().targetKeys();
        return InputSplit.stream(new TableRowReader(target, files, null)).map(rows -> {
            byte[] row = Arrays.copyOf(rows.bytes(), rows.length());
            return new Stored(keys.of(fields.of(row)), row);
        });
    }

    /** @param old the file that has these keys so far, if there is one */
    Result write(List<DataFile> old, Iterator<ChangeEvent> sorted) throws IOException {
        PeekingIterator<ChangeEvent> events = PeekingIterator.of(sorted);
        RowFold fold = new RowFold(
                table.fold(),
                new AvroRowEditor(
                        table.columns().target(),
                        ChangeColumns.documentColumn(table.columns().data())));
        List<String> replaced = old.stream().map(DataFile::path).toList();
        String stem = FileNames.after(replaced, TableAddress.tableContext());
        try (Stream<Stored> rows = read(table, target, old);
                RollingWriter writer = target.newWriter(Long.MAX_VALUE, n -> startFile(stem))) {
            PeekingIterator<Stored> stored = PeekingIterator.of(rows.iterator());
            while (hasChange(events) || stored.hasNext()) {
                boolean changed = events.hasNext()
                        && (!stored.hasNext()
                                || events.peek().key().compareTo(stored.peek().key()) <= 0);
                RowKey next = changed ? events.peek().key() : stored.peek().key();
                RowFold.Rows before = take(next, stored);
                write(next, changed ? fold.apply(next, before, events) : before, writer);
            }
            staged.addAll(writer.finish());
        }
        List<KeyRange> ranges = new ArrayList<>();
        for (int i = 0; i < staged.size(); i++) {
            ranges.add(new KeyRange(
                    staged.get(i).path(), firstKeys.get(i), staged.get(i).rows()));
        }
        return new Result(replaced, staged, ranges, fold.doubts());
    }

    private static boolean hasChange(PeekingIterator<ChangeEvent> events) {
        while (events.hasNext() && events.peek().op() == Operation.REWRITE) {
            events.next();
        }
        return events.hasNext();
    }

    private static RowFold.Rows take(RowKey key, PeekingIterator<Stored> stored) {
        byte[] row = ChangeEvent.NO_ROW;
        long count = 0;
        for (; stored.hasNext() && stored.peek().key().equals(key); count++) {
            row = stored.next().row();
        }
        return new RowFold.Rows(row, count);
    }

    /** Files end between keys, never among equal rows. */
    private void write(RowKey next, RowFold.Rows rows, RollingWriter writer) throws IOException {
        if (rows.count() == 0) {
            return;
        } else if (rowsInFile >= rowsPerFile(target) || writer.openBytes() >= target.targetBytes()) {
            staged.addAll(writer.finish());
        }
        key = next;
        for (long i = 0; i < rows.count(); i++) {
            writer.write("", rows.row(), rows.row().length);
            rowsInFile++;
        }
    }

    private String startFile(String stem) {
        rowsInFile = 0;
        firstKeys.add(key);
        return tag.name(stem, firstKeys.size() - 1);
    }
}
