/** {@code varve repair}: finishes or undoes the commits that a crash left pending. */
package io.varve.cli.repair;
