/**
 * What all {@code varve} commands share, the Spark jobs too: options, config files, help, exit codes and the report of
 * a failure. It depends on neither Spark nor Kafka Connect.
 */
package io.varve.command;
