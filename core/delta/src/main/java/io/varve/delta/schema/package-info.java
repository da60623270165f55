/** Varve's columns in Delta's terms: types, schema changes, partition values and file statistics. */
package io.varve.delta.schema;
