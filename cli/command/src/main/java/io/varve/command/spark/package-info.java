/** The options and help of the Spark jobs. The {@code spark} module runs the jobs. */
package io.varve.command.spark;
