/** Varve's stores as Iceberg's FileIO. */
package io.varve.iceberg.io;
