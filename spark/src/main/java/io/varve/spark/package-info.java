/** The command line of the Spark jobs. Its options, summaries and exit codes are public; its classes are not. */
package io.varve.spark;
