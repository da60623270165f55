/** The key index: a cache on local disk that tells which rows of which files have a key. */
package io.varve.upsert.index;
