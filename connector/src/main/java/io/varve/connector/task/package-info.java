/** One task: it takes Connect's records and routes each to the writer of its table. */
package io.varve.connector.task;
