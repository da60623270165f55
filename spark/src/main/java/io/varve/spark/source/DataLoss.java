package io.varve.spark.source;

import io.varve.spark.data.TableAddress;
import io.varve.table.TableException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a reader does about rows that it should read and cannot. */
enum DataLoss {
    FAIL_QUERY,
    FAIL_STREAM,
    WARN;

    private static final Logger LOG = LoggerFactory.getLogger(DataLoss.class);

    /** Returns only if the reader is to go on without them. */
    void report(TableAddress table, String cause) {
        if (this == FAIL_QUERY) {
            throw new TableException("Rows of " + table + " are gone: " + cause + ". Run the query again.");
        }
        String text = "Rows of " + table + " that the stream has not read are gone: " + cause + ".";
        if (this == FAIL_STREAM) {
            throw new TableException(text + " Set failOnDataLoss=false to go on without them, or start with a new"
                    + " checkpoint to read the table as it is now.");
        }
        LOG.warn("{} The stream continues, because failOnDataLoss is false.", text);
    }
}
