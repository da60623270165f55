/** {@code varve status}: what a table holds, for people and for scripts. */
package io.varve.cli.status;
