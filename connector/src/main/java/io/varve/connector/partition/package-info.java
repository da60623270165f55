/** Finds the directory of each record. */
package io.varve.connector.partition;
