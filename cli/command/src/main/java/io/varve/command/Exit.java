package io.varve.command;

import java.util.List;

/** The exit codes. Scripts rely on them. */
public final class Exit {
    public static final int OK = 0;

    /** The command ran, and found a fault in a table or could not finish its job. */
    public static final int FAILED = 1;

    /** The command line or a config file is wrong. No row or offset was changed. */
    public static final int USAGE = 2;

    /** The store or Kafka did not answer, or refused the request. */
    public static final int UNREACHABLE = 3;

    /** A bug in Varve. */
    public static final int BUG = 4;

    private Exit() {}

    /**
     * The code of a command that worked on several tables, from the code of each. It is {@link #USAGE} only if that is
     * every table's, since the command may have changed any of the others.
     */
    public static int ofAll(List<Integer> codes) {
        boolean unchanged = codes.stream().allMatch(code -> code == USAGE);
        return codes.stream()
                .mapToInt(code -> code == USAGE && !unchanged ? FAILED : code)
                .max()
                .orElse(OK);
    }
}
