package io.varve.cdc.fold;

import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/** The little that {@link RowFold} needs to know of how a row is encoded. Columns are counted from 0. */
public interface RowEditor {
    /** A copy of {@code row} that has these columns of {@code other}. */
    byte[] copyColumns(byte[] row, byte[] other, BitSet columns);

    /** The column that holds a MongoDB document as text, or -1 if there is none. */
    int documentColumn();

    @Nullable
    String document(byte[] row);

    byte[] withDocument(byte[] row, String document);
}
