/** Applies MongoDB's partial updates to the documents that Debezium sends. */
package io.varve.cdc.mongo;
