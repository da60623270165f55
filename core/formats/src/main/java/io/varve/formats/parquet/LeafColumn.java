package io.varve.formats.parquet;

import java.util.List;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;

/**
 * A column of a file, with the highest definition and repetition level that it can have.
 *
 * @param placeholder whether it only fills a record that has no other column
 */
public record LeafColumn(
        List<String> path, SchemaElement element, int definition, int repetition, boolean placeholder) {

    public boolean isFloatingPoint() {
        return element.getType() == Type.FLOAT || element.getType() == Type.DOUBLE;
    }
}
