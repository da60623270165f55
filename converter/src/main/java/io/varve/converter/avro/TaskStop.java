package io.varve.converter.avro;

import io.varve.registry.RegistryClient;
import java.lang.management.ManagementFactory;
import java.util.function.Supplier;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.MBeanServerDelegate;
import javax.management.MBeanServerNotification;
import javax.management.NotificationListener;
import javax.management.ObjectName;

/**
 * Notices that the worker has given up on the task whose thread is waiting for the registry.
 *
 * <p>Connect neither tells a converter of a stop nor interrupts it, so the thread would wait on, and its consumer hold
 * its partitions against the restarted task until {@code max.poll.interval.ms}. But after {@code
 * task.shutdown.graceful.timeout.ms} the worker removes the task's metrics, and JMX announces that. On a worker without
 * JMX metrics the wait merely runs its course.
 */
public final class TaskStop {
    private static final String THREAD_PREFIX = "task-thread-";

    private TaskStop() {}

    /** Does the work, and closes the client if the current thread's task is removed meanwhile. */
    public static <T> T closing(RegistryClient client, Supplier<T> work) {
        String thread = Thread.currentThread().getName();
        if (!thread.startsWith(THREAD_PREFIX)) {
            return work.get();
        }
        NotificationListener listener = (notification, unused) -> {
            if (notification instanceof MBeanServerNotification change
                    && change.getType().equals(MBeanServerNotification.UNREGISTRATION_NOTIFICATION)
                    && belongsTo(thread, change.getMBeanName())) {
                client.close();
            }
        };
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        try {
            server.addNotificationListener(MBeanServerDelegate.DELEGATE_NAME, listener, null, null);
            try {
                return work.get();
            } finally {
                server.removeNotificationListener(MBeanServerDelegate.DELEGATE_NAME, listener);
            }
        } catch (JMException e) {
            throw new AssertionError("Every MBean server has a delegate", e);
        }
    }

    private static boolean belongsTo(String thread, ObjectName metrics) {
        String connector = metrics.getKeyProperty("connector");
        if (connector == null || !"connector-task-metrics".equals(metrics.getKeyProperty("type"))) {
            return false;
        }
        String name = connector.startsWith("\"") ? ObjectName.unquote(connector) : connector;
        return thread.equals(THREAD_PREFIX + name + "-" + metrics.getKeyProperty("task"));
    }
}
