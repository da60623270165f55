/** Where tables are kept: the {@link io.varve.store.Store} interface, and what its providers share. */
package io.varve.store;
