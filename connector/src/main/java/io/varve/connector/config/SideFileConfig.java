package io.varve.connector.config;

import io.varve.connector.row.RowOptions;
import io.varve.formats.FileOptions;

/**
 * A file beside each data file, with the same records' keys or headers in the same order.
 *
 * @param infix what stands between the data file's name and this file's suffix, such as {@code .keys}
 */
public record SideFileConfig(String infix, FileOptions fileOptions, RowOptions rowOptions) {}
