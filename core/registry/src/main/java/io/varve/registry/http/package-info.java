/** The registry's REST API over HTTP: addresses, TLS, credentials and retries. */
package io.varve.registry.http;
