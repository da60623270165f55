/** The command that prints the statements for query engines. */
package io.varve.cli.ddl;
