/**
 * Connect records to rows. All mapping of types happens here, and so does every check of a value: a record that cannot
 * be written is refused while it can still go to the dead letter queue, and writing a file never fails over a row.
 */
package io.varve.connector.row;
