/** Work on a table between commits: refreshing its state, success markers, clean-up and catalogs. */
package io.varve.connector.maintenance;
