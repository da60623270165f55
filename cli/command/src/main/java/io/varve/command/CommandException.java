package io.varve.command;

import io.varve.common.UserException;

/**
 * Ends a command with a message that names the cause and the remedy, and with no stack trace. A mistake in the command
 * line or a config file is a {@link UserException} instead.
 */
public final class CommandException extends RuntimeException {
    private final int exitCode;

    /** Takes one of the codes of {@link Exit}. */
    public CommandException(int exitCode, String message) {
        super(message);
        this.exitCode = exitCode;
    }

    int exitCode() {
        return exitCode;
    }
}
