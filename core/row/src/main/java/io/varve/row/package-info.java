/** What every module agrees on about a row: its Avro schema, the names and ids of its columns, and its decimals. */
package io.varve.row;
