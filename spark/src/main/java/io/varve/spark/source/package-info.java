/** The data source {@code varve}: a table as a DataFrame, and its commit log as a stream. It writes nothing. */
package io.varve.spark.source;
