/** JSON text to and from Connect data, in the format of Kafka's JsonConverter. */
package io.varve.converter.json;
