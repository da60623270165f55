/**
 * The real programs around Varve, started with no install and listening on loopback only. The command line and the
 * tests use them; they are not a public API.
 */
package io.varve.embedded;
