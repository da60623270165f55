package io.varve.upsert.index;

import io.varve.table.file.DataFile;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** Looks a sorted list of keys up in some runs, in one pass over each. */
final class RunProbe {
    private final Hashes keys;
    private final Map<String, Integer> fileNumbers = new HashMap<>();
    private final List<DataFile> files;
    private final Function<DataFile, LongPredicate> wantedRows;

    /** By the file's number. A file's test is made when it is first needed, since that may take a request. */
    private final @Nullable LongPredicate[] tests;

    private final Matches matches;

    RunProbe(Hashes keys, List<DataFile> files, Function<DataFile, LongPredicate> wantedRows) {
        this.keys = keys;
        this.files = files;
        this.wantedRows = wantedRows;
        files.forEach(file -> fileNumbers.put(file.path(), fileNumbers.size()));
        tests = new @Nullable LongPredicate[files.size()];
        matches = new Matches(files, keys.size());
    }

    List<ShardIndex.Match> in(List<IndexRun> runs) throws IOException {
        for (IndexRun run : runs) {
            int[] numbers = run.sources().stream()
                    .mapToInt(source -> fileNumbers.getOrDefault(source.path(), -1))
                    .toArray();
            if (Arrays.stream(numbers).anyMatch(number -> number >= 0)) {
                try (IndexRun.Cursor cursor = run.cursor(keys.size())) {
                    probe(cursor, numbers);
                }
            }
        }
        return matches;
    }

    private void probe(IndexRun.Cursor cursor, int[] numbers) throws IOException {
        for (int from = 0, to = 0; from < keys.size(); from = to) {
            long prefix = IndexRun.prefix(keys.high(from));
            do {
                to++;
            } while (to < keys.size() && IndexRun.prefix(keys.high(to)) == prefix);
            for (boolean more = cursor.seek(prefix);
                    more && IndexRun.prefix(cursor.high()) == prefix;
                    more = cursor.next()) {
                int file = numbers[cursor.source()];
                for (int key = from; file >= 0 && key < to; key++) {
                    if (cursor.high() == keys.high(key)
                            && cursor.low() == keys.low(key)
                            && isWanted(file, cursor.row())) {
                        matches.add(key, file, cursor.row());
                    }
                }
            }
        }
    }

    private boolean isWanted(int file, int row) {
        LongPredicate test = tests[file];
        if (test == null) {
            test = wantedRows.apply(files.get(file));
            tests[file] = test;
        }
        return test.test(row);
    }
}
