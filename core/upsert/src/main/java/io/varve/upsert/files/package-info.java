/** The columns and data files of an upsert table: reading rows by position, writing them, and finding them by key. */
package io.varve.upsert.files;
