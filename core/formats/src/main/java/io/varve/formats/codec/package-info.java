/** Internal: compression, with no Hadoop classes. */
package io.varve.formats.codec;
