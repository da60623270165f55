/** Keeps a table equal to its source, by writing each key's last row and marking its earlier rows deleted. */
package io.varve.upsert;
