/** {@code varve adopt}: takes over the directories of a stopped sink of Confluent's. */
package io.varve.cli.adopt;
