package io.varve.cli;

import java.nio.file.Path;
import java.util.logging.LogManager;

/** Where the log goes. SLF4J reads its settings once, so a command chooses before it touches anything that logs. */
public final class Logging {
    private static final String PREFIX = "org.slf4j.simpleLogger.";

    private Logging() {}

    /** The default: only Varve's own warnings, on standard error. */
    static void quiet() {
        LogManager.getLogManager().reset();
        set("defaultLogLevel", "off");
        set("log.io.varve", "warn");
        set("showThreadName", "false");
        set("showLogName", "false");
    }

    /** For a worker in the foreground: Varve's own lines, and what went wrong around it. */
    public static void service(boolean verbose) {
        withTimes();
        set("defaultLogLevel", verbose ? "info" : "error");
        set("log.io.varve", "info");
        if (!verbose) {
            // It would give the stack trace of each failure that the command reports in one line.
            set("log.org.apache.kafka.connect", "off");
            set("log.org.apache.kafka.connect.runtime.errors.LogReporter", "error");
            set("log.org.apache.kafka.clients.NetworkClient", "warn");
        }
    }

    /** Everything, in a file. */
    public static void toFile(Path file) {
        withTimes();
        set("logFile", file.toString());
        set("defaultLogLevel", "info");
        set("log.io.varve", "info");
        set("showThreadName", "true");
        set("showShortLogName", "true");
    }

    private static void withTimes() {
        set("showDateTime", "true");
        set("dateTimeFormat", "yyyy-MM-dd HH:mm:ss.SSS");
    }

    private static void set(String key, String value) {
        System.setProperty(PREFIX + key, value);
    }
}
