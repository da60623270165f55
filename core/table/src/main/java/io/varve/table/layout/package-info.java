/** How rows map to a table's directories and back: the language of {@code partition.by}. */
package io.varve.table.layout;
