package io.varve.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.command.Exit;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Properties;
import org.apache.spark.sql.SparkSession;

/**
 * Runs a job without Spark, as far as it gets, in a JVM that starts cheaply. The {@code varve} script does this first.
 * If the job ends well, it had nothing to do, and its output is printed. At the first need of Spark, and at any failure,
 * this prints nothing and exits with 1, and the script runs the job in earnest. Any job may be cut off and run again.
 */
public final class IdleCheck extends LazySession {
    IdleCheck(Properties given) {
        super(given);
    }

    public static void main(String[] arguments) throws IOException {
        Properties given = new Properties();
        // Spark's launcher puts its conf directory on the class path. The file may say which store the URL means.
        try (InputStream defaults = ClassLoader.getSystemResourceAsStream("spark-defaults.conf")) {
            if (defaults != null) {
                given.load(new InputStreamReader(defaults, UTF_8));
            }
        }
        given.putAll(System.getProperties());
        boolean idle = new IdleCheck(given).run(new PrintWriter(System.out, true, UTF_8), arguments);
        System.exit(idle ? Exit.OK : Exit.FAILED);
    }

    /** Returns whether the job is done. One that has a warning to give is left to the real run too. */
    boolean run(PrintWriter out, String... arguments) {
        StringWriter summary = new StringWriter();
        StringWriter warnings = new StringWriter();
        boolean idle = new Main(this).execute(new PrintWriter(summary), new PrintWriter(warnings), arguments) == Exit.OK
                && warnings.toString().isEmpty();
        if (idle) {
            out.print(summary);
            out.flush();
        }
        return idle;
    }

    @Override
    boolean mustStart() {
        return false;
    }

    @Override
    boolean allowsWork() {
        return false;
    }

    @Override
    SparkSession get() {
        throw new SparkNeeded();
    }

    /** An Error, since a job on a lake goes on to the next table after an exception. */
    private static final class SparkNeeded extends Error {
        private static final long serialVersionUID = 1;
    }
}
