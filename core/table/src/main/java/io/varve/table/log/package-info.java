/**
 * What table formats share: the one commit loop, the rules that lead from one state to the next, and the state's JSON.
 * A format extends {@link io.varve.table.log.AbstractTable}. Code that only uses tables needs nothing from here.
 */
package io.varve.table.log;
