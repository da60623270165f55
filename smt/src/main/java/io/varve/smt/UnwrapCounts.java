package io.varve.smt;

import io.varve.smt.envelope.RecordKind;
import java.lang.management.ManagementFactory;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.management.InstanceAlreadyExistsException;
import javax.management.JMException;
import javax.management.ObjectName;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** The transform's counters. One thread adds to them, and JMX reads them. */
final class UnwrapCounts implements UnwrapCountsMXBean {
    private static final Logger LOG = LoggerFactory.getLogger(UnwrapDebezium.class);
    /** Connect tells a transform neither its connector nor its task, but puts both in the logging context. */
    private static final Pattern TASK = Pattern.compile("\\[(.*)\\|task-(\\d+).*");

    private final Map<RecordKind, AtomicLong> records = new EnumMap<>(RecordKind.class);
    private final AtomicLong unchanged = new AtomicLong();
    private final AtomicLong unreadableOldKeys = new AtomicLong();
    private @Nullable ObjectName name;

    UnwrapCounts() {
        for (RecordKind kind : RecordKind.values()) {
            records.put(kind, new AtomicLong());
        }
    }

    void add(RecordKind kind) {
        AtomicLong count = counter(kind);
        count.lazySet(count.getPlain() + 1);
    }

    private AtomicLong counter(RecordKind kind) {
        return Objects.requireNonNull(records.get(kind));
    }

    void addUnchanged() {
        unchanged.incrementAndGet();
    }

    void addUnreadableOldKey(String topic, RuntimeException cause) {
        if (unreadableOldKeys.getAndIncrement() == 0) {
            LOG.warn(
                    "A key changed on topic {}, and its old key cannot be read from the header ({}), so __old_key is"
                            + " NULL. Set header.converter=org.apache.kafka.connect.converters.ByteArrayConverter on"
                            + " the sink. Further cases are only counted.",
                    topic,
                    cause.getClass().getSimpleName());
        }
    }

    void register() {
        Matcher task = TASK.matcher(String.valueOf(MDC.get("connector.context")));
        String owner = task.matches() ? ",connector=" + quoted(task.group(1)) + ",task=" + task.group(2) : "";
        try {
            for (int instance = 0; name == null; instance++) {
                name = tryRegister(new ObjectName("io.varve:type=unwrap-debezium" + owner + ",instance=" + instance));
            }
        } catch (JMException e) {
            LOG.warn("The transform's counts are not available over JMX", e);
        }
    }

    private static String quoted(String value) {
        return value.matches("[\\w.-]+") ? value : ObjectName.quote(value);
    }

    private @Nullable ObjectName tryRegister(ObjectName wanted) throws JMException {
        try {
            return ManagementFactory.getPlatformMBeanServer()
                    .registerMBean(this, wanted)
                    .getObjectName();
        } catch (InstanceAlreadyExistsException e) {
            return null;
        }
    }

    void unregister() {
        try {
            if (name != null) {
                ManagementFactory.getPlatformMBeanServer().unregisterMBean(name);
            }
        } catch (JMException e) {
            LOG.debug("{} was already gone", name, e);
        }
    }

    @Override
    public long getChanges() {
        return counter(RecordKind.CHANGE).get();
    }

    @Override
    public long getTruncates() {
        return counter(RecordKind.TRUNCATE).get();
    }

    @Override
    public long getTombstones() {
        return counter(RecordKind.TOMBSTONE).get();
    }

    @Override
    public long getHeartbeats() {
        return counter(RecordKind.HEARTBEAT).get();
    }

    @Override
    public long getTransactionRecords() {
        return counter(RecordKind.TRANSACTION).get();
    }

    @Override
    public long getLogicalMessages() {
        return counter(RecordKind.MESSAGE).get();
    }

    @Override
    public long getSchemaChanges() {
        return counter(RecordKind.SCHEMA_CHANGE).get();
    }

    @Override
    public long getOtherRecords() {
        return counter(RecordKind.OTHER).get();
    }

    @Override
    public long getRowsWithUnchangedColumns() {
        return unchanged.get();
    }

    @Override
    public long getUnreadableOldKeys() {
        return unreadableOldKeys.get();
    }
}
