/** The MongoDB documents that Debezium sends: their fields as columns, and the partial updates that change them. */
package io.varve.cdc.mongo;
