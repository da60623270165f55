package io.varve.smt;

/** What one instance of the transform has seen since its task started. */
public interface UnwrapCountsMXBean {
    /** Creates, updates, deletes and snapshot reads. */
    long getChanges();

    long getTruncates();

    long getTombstones();

    long getHeartbeats();

    long getTransactionRecords();

    long getLogicalMessages();

    long getSchemaChanges();

    /** Records that are not Debezium's, and so were passed on as they came. */
    long getOtherRecords();

    /** Changes of which Debezium left out a large column. */
    long getRowsWithUnchangedColumns();

    /** Key changes whose old key could not be read from its header. */
    long getUnreadableOldKeys();
}
