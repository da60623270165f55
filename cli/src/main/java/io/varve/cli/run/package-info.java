/** {@code varve run}: one sink on an embedded worker. */
package io.varve.cli.run;
