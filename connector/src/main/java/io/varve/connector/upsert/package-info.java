/** The sink's side of {@code write.mode=upsert}: records become change rows, and batches commits of core/upsert. */
package io.varve.connector.upsert;
