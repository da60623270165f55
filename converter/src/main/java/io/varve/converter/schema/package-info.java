/** What the converters, the transform and the sink all know of Connect schemas. */
package io.varve.converter.schema;
