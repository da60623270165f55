/** Works out what one batch of changes adds to a table and deletes from it. */
package io.varve.upsert.batch;
