/** The consumer's positions and the tables' offsets: claiming partitions, skipping, seeking and acknowledging. */
package io.varve.connector.offsets;
