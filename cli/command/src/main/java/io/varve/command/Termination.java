package io.varve.command;

import java.util.concurrent.locks.LockSupport;

/** What a command does once a signal, such as SIGTERM or Ctrl-C, has begun to end its JVM. */
public final class Termination {
    private Termination() {}

    /**
     * Never returns if the JVM is ending. Shutdown hooks close Spark and the stores under the running command, which must
     * neither report what then fails nor go on to its next table. No hook may wait for the calling thread.
     */
    public static void stopHereIfUnderWay() {
        try {
            Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
        } catch (IllegalStateException ending) {
            while (true) {
                LockSupport.park();
            }
        }
    }
}
