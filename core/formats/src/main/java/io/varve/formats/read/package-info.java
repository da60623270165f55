/** Internal: what the readers of all file formats share. */
package io.varve.formats.read;
