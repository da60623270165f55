/** Data files and delete files, as manifests describe them. */
package io.varve.iceberg.files;
