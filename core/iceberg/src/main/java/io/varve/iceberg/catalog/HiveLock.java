package io.varve.iceberg.catalog;

import io.varve.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import org.apache.hadoop.hive.metastore.api.CheckLockRequest;
import org.apache.hadoop.hive.metastore.api.HeartbeatRequest;
import org.apache.hadoop.hive.metastore.api.LockComponent;
import org.apache.hadoop.hive.metastore.api.LockLevel;
import org.apache.hadoop.hive.metastore.api.LockRequest;
import org.apache.hadoop.hive.metastore.api.LockResponse;
import org.apache.hadoop.hive.metastore.api.LockState;
import org.apache.hadoop.hive.metastore.api.LockType;
import org.apache.hadoop.hive.metastore.api.NoSuchLockException;
import org.apache.hadoop.hive.metastore.api.ShowLocksRequest;
import org.apache.hadoop.hive.metastore.api.ShowLocksResponseElement;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore.Client;
import org.apache.hadoop.hive.metastore.api.UnlockRequest;
import org.apache.thrift.TException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A table's exclusive lock in a Hive metastore, for one commit.
 *
 * <p>The lock of a task that was killed stays until the metastore's housekeeper ends it, and many metastores run none.
 * So a task that has to wait ends Varve's own abandoned locks, after as long as the housekeeper would by default.
 */
final class HiveLock implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(HiveLock.class);
    private static final String AGENT = "Varve";
    private static final Duration ABANDONED_AFTER = Duration.ofMinutes(5);
    private static final Duration BETWEEN_CHECKS = Duration.ofMillis(50);
    private static final int MOST_CHECKS = 100;

    private final Client client;
    private final String database;
    private final String table;
    private @Nullable Long id;

    HiveLock(Client client, String database, String table) {
        this.client = client;
        this.database = database;
        this.table = table;
    }

    /** @throws StoreException as an outage, if others hold the lock for some seconds */
    void acquire(String user) throws TException {
        LockComponent component = new LockComponent(LockType.EXCLUSIVE, LockLevel.TABLE, database);
        component.setTablename(table);
        LockRequest request = new LockRequest(List.of(component), user, AGENT);
        request.setAgentInfo(AGENT);
        LockResponse lock = client.lock(request);
        id = lock.getLockid();
        for (int checks = 0; lock.getState() != LockState.ACQUIRED; checks++) {
            if (checks == MOST_CHECKS) {
                throw stillLocked(lock.getLockid());
            } else if (checks == 0) {
                releaseAbandoned();
            }
            LockSupport.parkNanos(BETWEEN_CHECKS.toNanos());
            lock = client.check_lock(new CheckLockRequest(lock.getLockid()));
        }
    }

    /** Fails if this process was frozen until its lock was taken away. It does nothing if no lock was asked for. */
    void requireStillHeld() throws TException {
        if (id != null) {
            HeartbeatRequest heartbeat = new HeartbeatRequest();
            heartbeat.setLockid(id);
            client.heartbeat(heartbeat);
        }
    }

    @Override
    public void close() throws TException {
        if (id != null) {
            release(id);
        }
    }

    private void releaseAbandoned() throws TException {
        List<ShowLocksResponseElement> locks = locksOfTable();
        // The lock that was just asked for tells the time by the metastore's clock.
        long now = locks.stream()
                .mapToLong(ShowLocksResponseElement::getLastheartbeat)
                .max()
                .orElse(0);
        for (ShowLocksResponseElement lock : locks) {
            if (AGENT.equals(lock.getAgentInfo()) && now - lock.getLastheartbeat() > ABANDONED_AFTER.toMillis()) {
                LOG.warn(
                        "Releasing the Hive lock {} on {}.{}, which a task has abandoned",
                        lock.getLockid(),
                        database,
                        table);
                release(lock.getLockid());
            }
        }
    }

    private StoreException stillLocked(long own) throws TException {
        String holders = locksOfTable().stream()
                .filter(lock -> lock.getLockid() < own)
                .map(lock -> "lock " + lock.getLockid() + " of " + lock.getUser() + " at " + lock.getHostname())
                .collect(Collectors.joining(", "));
        return new StoreException(
                database + "." + table + " is locked in the Hive metastore (" + holders + "). A lock that a Varve task"
                        + " has abandoned is released after " + ABANDONED_AFTER.toMinutes() + " minutes. If another"
                        + " engine has abandoned it, delete its row from the metastore's table HIVE_LOCKS.",
                true,
                null);
    }

    private List<ShowLocksResponseElement> locksOfTable() throws TException {
        ShowLocksRequest request = new ShowLocksRequest();
        request.setDbname(database);
        request.setTablename(table);
        List<ShowLocksResponseElement> locks = client.show_locks(request).getLocks();
        return locks == null ? List.of() : locks;
    }

    private void release(long lockId) throws TException {
        try {
            client.unlock(new UnlockRequest(lockId));
        } catch (NoSuchLockException expected) {
            // Another task, or the metastore's housekeeper, has released it.
        }
    }
}
