/** The registry client's settings, under the names of Confluent's. */
package io.varve.registry.config;
