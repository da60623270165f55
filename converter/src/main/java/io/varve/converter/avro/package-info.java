/** The settings of the Avro converter, and what its reading and writing have in common. */
package io.varve.converter.avro;
