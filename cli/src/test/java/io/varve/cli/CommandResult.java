package io.varve.cli;

import java.io.PrintWriter;
import java.io.StringWriter;

/** What a command, run in this JVM, returned and printed. */
public record CommandResult(int exitCode, String out, String err) {
    public static CommandResult of(String... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int exitCode = new Varve().execute(new PrintWriter(out), new PrintWriter(err), arguments);
        return new CommandResult(exitCode, out.toString(), err.toString());
    }
}
