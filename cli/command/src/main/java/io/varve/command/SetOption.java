package io.varve.command;

import io.varve.common.UserException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Option;

/** The {@code --set} option, as a mixin. */
public final class SetOption {
    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "A setting under one of the sink's keys, such as s3.endpoint=URL. May"
                    + " be repeated. Give a secret as" + " '$${env:NAME}', or in an @FILE.")
    List<String> pairs = new ArrayList<>();

    /** A copy of {@code base} in which these settings win. */
    public Map<String, String> over(Map<String, String> base) {
        Map<String, String> settings = new LinkedHashMap<>(base);
        for (int i = 0; i < pairs.size(); i++) {
            String pair = pairs.get(i);
            int equals = pair.indexOf('=');
            if (equals < 0 || pair.substring(0, equals).isBlank()) {
                // The argument may be a secret that has lost its key, so it is not shown.
                throw new UserException("--set number " + (i + 1) + " is not of the form KEY=VALUE.");
            }
            String key = pair.substring(0, equals).strip();
            settings.put(key, ConfigFile.trimmed(key, pair.substring(equals + 1)));
        }
        return settings;
    }
}
