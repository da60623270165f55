/** The converters that users name in a connector's config. Each format's workings are in a package of their own. */
package io.varve.converter;
