package io.varve.cli;

import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Text in columns that line up. */
public final class TextTable {
    private final List<String[]> rows = new ArrayList<>();
    private final boolean[] alignRight;
    private final int[] widths;

    /** A title that starts with {@code >} aligns its column to the right. */
    public TextTable(String... titles) {
        alignRight = new boolean[titles.length];
        widths = new int[titles.length];
        Object[] header = new Object[titles.length];
        for (int i = 0; i < titles.length; i++) {
            alignRight[i] = titles[i].startsWith(">");
            header[i] = alignRight[i] ? titles[i].substring(1) : titles[i];
        }
        add(header);
    }

    /** Names come from records, and a control character in one must not reach the terminal. */
    public static String printable(String text) {
        return text.replaceAll("\\p{Cc}", "?");
    }

    public void add(Object... cells) {
        String[] row =
                Arrays.stream(cells).map(cell -> printable(cell.toString())).toArray(String[]::new);
        for (int i = 0; i < row.length; i++) {
            widths[i] = Math.max(widths[i], row[i].length());
        }
        rows.add(row);
    }

    public void print(PrintWriter out) {
        for (String[] row : rows) {
            StringBuilder line = new StringBuilder();
            for (int i = 0; i < row.length; i++) {
                String padding = " ".repeat(widths[i] - row[i].length());
                line.append("  ").append(alignRight[i] ? padding + row[i] : row[i] + padding);
            }
            out.println(line.toString().stripTrailing());
        }
    }
}
