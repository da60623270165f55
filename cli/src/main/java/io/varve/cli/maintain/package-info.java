/** {@code varve maintain}: retention, clean-up and compaction, by the settings that each table has stored. */
package io.varve.cli.maintain;
