/** What every module shares. It depends on nothing but the JDK. */
package io.varve.common;
