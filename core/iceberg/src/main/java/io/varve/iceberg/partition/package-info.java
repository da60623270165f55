/** Varve's directory levels to and from Iceberg's partition specs. */
package io.varve.iceberg.partition;
