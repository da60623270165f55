package io.varve.formats.parquet.write;

import io.varve.formats.parquet.read.ColumnCursor;
import io.varve.formats.parquet.read.ColumnVisitor;
import io.varve.row.binary.Bytes;
import java.io.IOException;
import java.util.function.LongPredicate;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.format.Type;

/** Copies some rows of a file into the same columns of another, without putting the rows together in between. */
final class ColumnCopy implements ColumnVisitor {
    private final ColumnWriter[] columns;
    private final LongPredicate keep;
    private final boolean[] kept = new boolean[MOST_ROWS];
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
    public void visit(int column, ColumnCursor from, int rows) throws IOException {
        if (column == 0) {
            keptRows = 0;
            for (int row = 0; row < rows; row++) {
                kept[row] = keep.test(position++);
                keptRows += kept[row] ? 1 : 0;
            }
        }
        ColumnWriter to = columns[column];
        Type type = to.leaf.element().getType();
        int defined = to.leaf.definition();
        long written = groupRows;
        for (int row = 0; row < rows; row++) {
            if (!kept[row]) {
                from.skipRows(1);
                continue;
            }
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
            // Large values must not wait for the writer's next check.
            if (to.isFull(++written)) {
                to.closePage(written, false);
            }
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
