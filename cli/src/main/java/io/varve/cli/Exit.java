package io.varve.cli;

/** The exit codes. Scripts rely on them. */
public final class Exit {
    public static final int OK = 0;

    /** The command ran, and found a fault in a table or could not finish its job. */
    public static final int FAILED = 1;

    /** The command line or a config file is wrong. Nothing was changed. */
    public static final int USAGE = 2;

    /** The store or Kafka did not answer, or refused the request. */
    public static final int UNREACHABLE = 3;

    /** A bug in Varve. */
    public static final int BUG = 4;

    private Exit() {}
}
