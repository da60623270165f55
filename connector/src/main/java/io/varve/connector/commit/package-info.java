/** Batches: filling them with rows and dead letters, writing their files, and committing them. */
package io.varve.connector.commit;
