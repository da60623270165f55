/** The threads and queues that wait for the store, so that Connect's thread does not. */
package io.varve.connector.background;
