/** The {@code varve} command. Its options, output formats and exit codes are public; its classes are not. */
package io.varve.cli;
