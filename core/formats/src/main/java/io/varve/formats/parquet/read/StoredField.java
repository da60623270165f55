package io.varve.formats.parquet.read;

import io.varve.formats.UnsupportedFileException;
import io.varve.formats.parquet.LeafColumn;
import io.varve.formats.parquet.ParquetTypes;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.SchemaElement;

/**
 * A group or column in the schema of a file that is being read.
 *
 * @param definition the definition level at which it is there
 * @param column the position among the file's columns of the first one at or below it
 */
record StoredField(
        SchemaElement element,
        List<String> path,
        int definition,
        int repetition,
        int column,
        int columns,
        List<StoredField> children) {
    private static final int MAX_DEPTH = 400;

    static StoredField root(List<SchemaElement> elements) {
        Iterator<SchemaElement> rest = elements.iterator();
        return parse(rest.next(), rest, List.of(), 0, 0, 0);
    }

    private static StoredField parse(
            SchemaElement element,
            Iterator<SchemaElement> rest,
            List<String> path,
            int definition,
            int repetition,
            int column) {
        if (path.size() > MAX_DEPTH) {
            throw new UncheckedIOException(
                    new UnsupportedFileException("its schema is nested more than " + MAX_DEPTH + " levels deep"));
        }
        List<StoredField> children = new ArrayList<>();
        int columns = element.getNum_children() == 0 && element.isSetType() ? 1 : 0;
        for (int i = 0; i < element.getNum_children(); i++) {
            SchemaElement next = rest.next();
            List<String> longer = new ArrayList<>(path);
            longer.add(next.getName());
            FieldRepetitionType kind = next.getRepetition_type();
            StoredField child = parse(
                    next,
                    rest,
                    longer,
                    definition + (kind == FieldRepetitionType.REQUIRED ? 0 : 1),
                    repetition + (kind == FieldRepetitionType.REPEATED ? 1 : 0),
                    column + columns);
            children.add(child);
            columns += child.columns;
        }
        return new StoredField(element, path, definition, repetition, column, columns, children);
    }

    String name() {
        return element.getName();
    }

    boolean isColumn() {
        return children.isEmpty() && element.isSetType();
    }

    boolean is(FieldRepetitionType kind) {
        return element.getRepetition_type() == kind;
    }

    /** A map that has no values counts as a list of its keys, as the format allows. */
    boolean isList() {
        return wrapsRepeated()
                && (ParquetTypes.annotation(element).equals("list")
                        || (isMarkedAsMap() && children.get(0).children.size() == 1));
    }

    boolean isMap() {
        return wrapsRepeated() && isMarkedAsMap() && children.get(0).children.size() == 2;
    }

    private boolean isMarkedAsMap() {
        return ParquetTypes.annotation(element).matches("map|map-key-value");
    }

    private boolean wrapsRepeated() {
        return children.size() == 1 && children.get(0).is(FieldRepetitionType.REPEATED);
    }

    /** Whether a list's repeated field is its item, as in old writers' two-level lists, and no wrapper of it. */
    boolean isItemOf(StoredField list) {
        return children.size() != 1
                || wrapsRepeated()
                || name().equals("array")
                || name().equals(list.name() + "_tuple");
    }

    /** The columns at or below it. */
    List<LeafColumn> leaves() {
        return isColumn()
                ? List.of(new LeafColumn(path, element, definition, repetition, false))
                : children.stream().flatMap(child -> child.leaves().stream()).toList();
    }
}
