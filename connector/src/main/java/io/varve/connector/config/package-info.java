/** The sink's keys: their definition, their checks, and their values for the connector and for each table. */
package io.varve.connector.config;
