/** {@code varve demo}: the whole pipeline on embedded parts. */
package io.varve.cli.demo;
