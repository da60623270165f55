/** {@code varve rewind}: moves a table's offsets without Connect's REST API. */
package io.varve.cli.rewind;
