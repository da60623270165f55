/** The lazy Struct that carries a record from the converter, through the transform, to the sink. */
package io.varve.converter.struct;
