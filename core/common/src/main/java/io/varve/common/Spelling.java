package io.varve.common;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;

/** Finds what a mistyped key was meant to be. */
public final class Spelling {
    private Spelling() {}

    /** The known key that is the fewest edits away, if it is near enough to be a slip. */
    public static Optional<String> nearest(String typed, Collection<String> known) {
        String key = typed.toLowerCase(Locale.ROOT).replaceAll("[-_]", ".");
        int limit = Math.min(4, Math.max(2, key.length() / 4));
        return known.stream()
                .filter(other -> Math.abs(other.length() - key.length()) <= limit && distance(key, other) <= limit)
                .min(Comparator.comparingInt(other -> distance(key, other)));
    }

    /** A sentence to append that names the nearest known key; empty if none is near. */
    public static String didYouMean(String typed, Collection<String> known) {
        return nearest(typed, known)
                .map(nearest -> " Did you mean " + nearest + "?")
                .orElse("");
    }

    private static int distance(String a, String b) {
        int[] row = new int[b.length() + 1];
        for (int j = 0; j < row.length; j++) {
            row[j] = j;
        }
        for (int i = 0; i < a.length(); i++) {
            int diagonal = row[0]++;
            for (int j = 1; j < row.length; j++) {
                int replaced = diagonal + (a.charAt(i) == b.charAt(j - 1) ? 0 : 1);
                diagonal = row[j];
                row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
            }
        }
        return row[b.length()];
    }
}
