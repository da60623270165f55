package io.varve.benchmarks.harness;

import java.util.ArrayList;
import java.util.List;

/**
 * A count of rows and a sum for each column, whatever the order of the rows. Each value is cut down to a number, its
 * digest, in a way that SQL can repeat, and is weighted by its row's id, so that a value in the wrong row shows.
 *
 * <p>The digest of a whole number is itself; of a fraction, its hundredths; of a time, its days or microseconds; of a
 * text, its length and its first and last characters; and of a list, the sum of its items' digests.
 */
public final class Checksum {
    static final long NULL = 999_983;
    static final long DIGEST_MODULUS = 1_000_003;
    static final long WEIGHT_MODULUS = 1021;

    private final List<Column> columns;
    private final long[] sums;
    private long rows;
    private long weight;

    public Checksum(Workload workload) {
        columns = workload.columns();
        sums = new long[columns.size()];
    }

    static long digest(String text) {
        return digest(text.length(), text.charAt(0), text.charAt(text.length() - 1));
    }

    static long digest(int length, int first, int last) {
        return length + 64L * first + 8192L * last;
    }

    /** {@link #digest(String)} in DuckDB's SQL. */
    static String digestOfText(String value) {
        return "strlen(" + value + ") + 64 * ascii(" + value + ") + 8192 * ascii(" + value + "[-1])";
    }

    /** Column 0, the id, begins a row. */
    void add(int column, long digest) {
        if (column == 0) {
            rows++;
            weight = digest % WEIGHT_MODULUS + 1;
        }
        sums[column] += digest % DIGEST_MODULUS * weight;
    }

    /** Adds a count of rows, followed by their sums. */
    void addAll(long[] totals) {
        rows += totals[0];
        for (int i = 0; i < sums.length; i++) {
            sums[i] += totals[i + 1];
        }
    }

    /** Throws unless {@code found} is the same. */
    void require(Checksum found, String where) {
        if (found.rows != rows) {
            throw new IllegalStateException(where + " holds " + found.rows + " rows, not " + rows);
        }
        List<String> wrong = new ArrayList<>();
        for (int i = 0; i < sums.length; i++) {
            if (found.sums[i] != sums[i]) {
                wrong.add(columns.get(i).name());
            }
        }
        if (!wrong.isEmpty()) {
            throw new IllegalStateException(where + " holds wrong values in " + String.join(", ", wrong));
        }
    }
}
