/** Reads the config of Confluent's S3 or HDFS sink as Varve's own settings. No other package knows its keys. */
package io.varve.confluent;
