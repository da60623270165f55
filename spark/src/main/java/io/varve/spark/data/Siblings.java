package io.varve.spark.data;

import io.varve.table.DataFile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The {@code .keys.} and {@code .headers.} files of a config in Confluent's style. They hold no rows of the table: the
 * nth entry of each belongs to the nth row of the value file with the same stem.
 */
public final class Siblings {
    private static final String EXTENSION = "(\\.[A-Za-z][A-Za-z0-9]*){1,2}";
    private static final Pattern SIBLING = Pattern.compile("(.*)(\\.keys|\\.headers)" + EXTENSION, Pattern.DOTALL);
    private static final Pattern VALUE = Pattern.compile("(.*?)" + EXTENSION, Pattern.DOTALL);

    private final Map<String, List<DataFile>> byStem = new HashMap<>();
    private final List<DataFile> values = new ArrayList<>();

    public Siblings(List<DataFile> files) {
        for (DataFile file : files) {
            Matcher sibling = SIBLING.matcher(file.path());
            if (sibling.matches()) {
                byStem.computeIfAbsent(sibling.group(1), stem -> new ArrayList<>())
                        .add(file);
            } else {
                values.add(file);
            }
        }
    }

    public static boolean isSibling(String path) {
        return SIBLING.matcher(path).matches();
    }

    /** What follows the stem in a file's name, such as {@code .json.gz} or {@code .keys.avro}. */
    public static String ending(DataFile file) {
        Pattern kind = isSibling(file.path()) ? SIBLING : VALUE;
        return file.path()
                .substring(kind.matcher(file.path()).replaceFirst("$1").length());
    }

    /** The files that hold the table's rows. */
    public List<DataFile> values() {
        return values;
    }

    /** The siblings of a value file, by their {@linkplain #ending endings}. */
    public SortedMap<String, DataFile> of(DataFile value) {
        SortedMap<String, DataFile> found = new TreeMap<>();
        if (!byStem.isEmpty()) {
            byStem.getOrDefault(VALUE.matcher(value.path()).replaceFirst("$1"), List.of())
                    .forEach(sibling -> found.put(ending(sibling), sibling));
        }
        return found;
    }

    public boolean isEmpty() {
        return byStem.isEmpty();
    }
}
