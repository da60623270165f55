package io.varve.table.file;

import java.io.Serializable;
import java.util.List;

/**
 * The rows of a data file that are deleted at one version of its table.
 *
 * @param handles where their positions are stored, in a form that only the table's format understands
 */
public record DeletedRows(long count, List<String> handles) implements Serializable {
    public static final DeletedRows NONE = new DeletedRows(0, List.of());
}
