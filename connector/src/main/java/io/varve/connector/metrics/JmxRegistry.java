package io.varve.connector.metrics;

import java.lang.management.ManagementFactory;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.StandardMBean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Shows a task's metrics over JMX. A task that is slow to stop can overlap with its successor in one worker: the
 * successor takes the names, and the old task leaves them alone.
 */
public final class JmxRegistry implements MetricsRegistry {
    private static final Logger LOG = LoggerFactory.getLogger(JmxRegistry.class);
    private static final Pattern PLAIN = Pattern.compile("[\\w./-]+");
    private static final Map<String, JmxRegistry> OWNERS = new HashMap<>();

    private final MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    private final String tags;

    public JmxRegistry(String connector, String task) {
        tags = ",connector=" + quoted(connector) + ",task=" + quoted(task);
    }

    @Override
    public void addTask(TaskMetricsMXBean metrics) {
        add("io.varve:type=sink-task" + tags, new StandardMBean(metrics, TaskMetricsMXBean.class, true));
    }

    @Override
    public void addTable(String table, TableMetricsMXBean metrics) {
        add(nameOf(table), new StandardMBean(metrics, TableMetricsMXBean.class, true));
    }

    @Override
    public void addUpserts(String table, UpsertMetricsMXBean metrics) {
        add(upsertsNameOf(table), new StandardMBean(metrics, UpsertMetricsMXBean.class, true));
    }

    private String upsertsNameOf(String table) {
        return "io.varve:type=sink-upsert" + tags + ",table=" + quoted(table);
    }

    @Override
    public void removeTable(String table) {
        remove(nameOf(table));
        remove(upsertsNameOf(table));
    }

    @Override
    public void removeAll() {
        synchronized (OWNERS) {
            List.copyOf(OWNERS.keySet()).forEach(this::remove);
        }
    }

    private void add(String name, StandardMBean bean) {
        synchronized (OWNERS) {
            try {
                ObjectName objectName = new ObjectName(name);
                if (server.isRegistered(objectName)) {
                    server.unregisterMBean(objectName);
                }
                server.registerMBean(bean, objectName);
                OWNERS.put(name, this);
            } catch (JMException e) {
                LOG.warn("Cannot register the metrics {} with JMX", name, e);
            }
        }
    }

    private void remove(String name) {
        synchronized (OWNERS) {
            try {
                if (OWNERS.remove(name, this)) {
                    server.unregisterMBean(new ObjectName(name));
                }
            } catch (JMException e) {
                LOG.warn("Cannot unregister the metrics {} from JMX", name, e);
            }
        }
    }

    private String nameOf(String table) {
        return "io.varve:type=sink-table" + tags + ",table=" + quoted(table);
    }

    private static String quoted(String value) {
        return PLAIN.matcher(value).matches() ? value : ObjectName.quote(value);
    }
}
