/** Internal: JSON Lines and raw bytes, which are compressed as whole files. */
package io.varve.formats.text;
