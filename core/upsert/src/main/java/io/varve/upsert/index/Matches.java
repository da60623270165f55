package io.varve.upsert.index;

import io.varve.table.file.DataFile;
import io.varve.upsert.index.ShardIndex.Match;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;

/** The rows that a look-up has found. Like {@link Hashes}, it keeps numbers, and makes an object only when asked. */
final class Matches extends AbstractList<Match> implements RandomAccess {
    private static final int NUMBERS = 3;

    private final List<DataFile> files;
    private int[] numbers;
    private int size;

    Matches(List<DataFile> files, int capacity) {
        this.files = files;
        numbers = new int[NUMBERS * capacity];
    }

    /** @param file the data file's index in the list */
    void add(int key, int file, int row) {
        int at = NUMBERS * size++;
        if (at == numbers.length) {
            numbers = Arrays.copyOf(numbers, NUMBERS * (size + size / 2));
        }
        numbers[at] = key;
        numbers[at + 1] = file;
        numbers[at + 2] = row;
    }

    @Override
    public Match get(int index) {
        int at = NUMBERS * Objects.checkIndex(index, size);
        return new Match(numbers[at], files.get(numbers[at + 1]), numbers[at + 2]);
    }

    @Override
    public int size() {
        return size;
    }
}
