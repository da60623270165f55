package io.varve.cli;

/** Ends a command with a message for the user, which names the cause and the remedy, and with no stack trace. */
public final class CommandException extends RuntimeException {
    private final int exitCode;

    /** Takes one of the codes of {@link Exit}. */
    public CommandException(int exitCode, String message) {
        super(message);
        this.exitCode = exitCode;
    }

    /** A mistake in the command line or a config file. */
    public static CommandException usage(String message) {
        return new CommandException(Exit.USAGE, message);
    }

    int exitCode() {
        return exitCode;
    }
}
