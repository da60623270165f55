package io.varve.formats.parquet.write;

import io.varve.formats.parquet.read.ColumnCursor;
import io.varve.formats.parquet.read.ColumnVisitor;
import io.varve.formats.parquet.read.PlainValues;
import io.varve.row.binary.Bytes;
import java.io.IOException;
import java.util.function.LongPredicate;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.format.Type;

/** Copies some rows of a file into the same columns of another, without putting the rows together in between. */
final class ColumnCopy implements ColumnVisitor {
    private final ColumnWriter[] columns;
    private final LongPredicate keep;
    private final int[] kept = new int[MOST_ROWS];
    private final Bytes value = new Bytes();
    private long position;
    private long groupRows;
    private int keptRows;

    ColumnCopy(ColumnWriter[] columns, LongPredicate keep) {
        this.columns = columns;
        this.keep = keep;
    }

    /** Says how many rows the open row group has, before the next rows are copied. */
    void startAt(long rows) {
        groupRows = rows;
    }

    /** How many of the last rows were copied. */
    int keptRows() {
        return keptRows;
    }

    @Override
    public void visit(int column, PlainValues from, int rows) throws IOException {
        choose(column, rows);
        ColumnWriter to = columns[column];
        int defined = to.leaf.definition();
        int written = 0;
        for (int first = 0, end = 0; first < rows; first = end) {
            end += from.next(rows - first);
            for (; written < keptRows && kept[written] < end; written++) {
                int row = kept[written] - first;
                if (from.definition(row) < defined) {
                    to.addNull(0, from.definition(row));
                } else if (to instanceof NumberColumn numbers) {
                    numbers.add(0, from.number(row));
                } else {
                    ((BinaryColumn) to).add(0, from.bytes(), from.start(row), from.length(row));
                    closeIfFull(to, written);
                }
            }
        }
    }

    @Override
    public void visit(int column, ColumnCursor from, int rows) throws IOException {
        choose(column, rows);
        ColumnWriter to = columns[column];
        Type type = to.leaf.element().getType();
        int defined = to.leaf.definition();
        int next = 0;
        for (int written = 0; written < keptRows; written++) {
            from.skipRows(kept[written] - next);
            next = kept[written] + 1;
            from.requireRow();
            do {
                if (from.definition() < defined) {
                    to.addNull(from.repetition(), from.definition());
                } else if (to instanceof NumberColumn numbers) {
                    numbers.add(from.repetition(), number(from.value(), type));
                } else {
                    value.clear();
                    from.value().getBinary().writeTo(value);
                    ((BinaryColumn) to).add(from.repetition(), value.array(), 0, value.size());
                }
                from.advance();
            } while (from.repetition() > 0);
            closeIfFull(to, written);
        }
        from.skipRows(rows - next);
    }

    /** The first column decides for all which of the rows are kept. */
    private void choose(int column, int rows) {
        if (column == 0) {
            keptRows = 0;
            for (int row = 0; row < rows; row++) {
                kept[keptRows] = row;
                keptRows += keep.test(position++) ? 1 : 0;
            }
        }
    }

    /** Large values must not wait for the writer's next check. */
    private void closeIfFull(ColumnWriter to, int lastWritten) throws IOException {
        if (to.isFull(groupRows + lastWritten + 1)) {
            to.closePage(groupRows + lastWritten + 1, false);
        }
    }

    private static long number(ColumnReader value, Type type) {
        return switch (type) {
            case BOOLEAN -> value.getBoolean() ? 1 : 0;
            case INT32 -> value.getInteger();
            case FLOAT -> Float.floatToRawIntBits(value.getFloat());
            case DOUBLE -> Double.doubleToRawLongBits(value.getDouble());
            default -> value.getLong();
        };
    }
}
