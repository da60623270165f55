/** {@code varve verify}: whether a table's files and its log agree, and each record is there once. */
package io.varve.cli.verify;
