package io.varve.registry.config;

import io.varve.common.Quantities;
import io.varve.common.Setting;
import io.varve.common.UserException;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The client's settings, as a user gave them. A wrong one raises a {@link UserException} that names it. */
public final class RegistryConfig {
    private static final String HEADER_PREFIX = "request.header.";
    private static final Map<String, RegistryOption> OPTIONS = Arrays.stream(RegistryOption.values())
            .collect(Collectors.toUnmodifiableMap(RegistryOption::key, option -> option));

    private final Map<RegistryOption, String> values = new EnumMap<>(RegistryOption.class);
    private final Map<String, String> headers = new TreeMap<>();
    private final Set<String> unknownKeys = new TreeSet<>();

    public RegistryConfig(Map<String, ?> settings) {
        settings.forEach((key, value) -> {
            if (value != null) {
                set(key, value instanceof Collection<?> items ? join(items) : value.toString());
            }
        });
        for (RegistryOption option : values.keySet()) {
            if (option.kind() == RegistryOption.Kind.NUMBER) {
                number(option);
            } else if (option.kind() == RegistryOption.Kind.FLAG) {
                flag(option);
            }
        }
    }

    private void set(String key, String value) {
        RegistryOption option = OPTIONS.get(key);
        if (option != null) {
            values.put(option, value.strip());
        } else if (key.startsWith(HEADER_PREFIX)) {
            headers.put(key.substring(HEADER_PREFIX.length()), oneLine(key, value.strip()));
        } else {
            unknownKeys.add(key);
        }
    }

    /** The keys that were given and mean nothing to the client. */
    public Set<String> unknownKeys() {
        return new TreeSet<>(unknownKeys);
    }

    public Map<String, String> headers() {
        return headers;
    }

    /** The value or its default; null for an empty one. */
    public @Nullable String text(RegistryOption option) {
        String value = values.containsKey(option) ? values.get(option) : option.defaultValue();
        return value == null || value.isEmpty() ? null : value;
    }

    public String required(RegistryOption option) {
        String value = text(option);
        if (value == null) {
            value = option.defaultValue();
        }
        if (value == null) {
            throw invalid(option, "it is missing. " + option.doc());
        }
        return value;
    }

    public List<String> list(RegistryOption option) {
        String value = text(option);
        return value == null ? List.of() : Setting.items(value);
    }

    /** One of the given upper-case words, in whatever case it was typed. */
    public String choice(RegistryOption option, String... choices) {
        String value = required(option).toUpperCase(Locale.ROOT);
        if (!List.of(choices).contains(value)) {
            throw invalid(option, "'" + required(option) + "' is not one of " + String.join(", ", choices));
        }
        return value;
    }

    public int number(RegistryOption option) {
        int least = "-1".equals(option.defaultValue()) ? -1 : 0;
        return (int) Quantities.number(option.key(), required(option), least, Integer.MAX_VALUE);
    }

    public boolean flag(RegistryOption option) {
        return Quantities.flag(option.key(), required(option));
    }

    public static UserException invalid(RegistryOption option, String cause) {
        return new UserException("Invalid setting " + option.key() + ": " + cause);
    }

    /** Guards a value that goes into an HTTP header, where the JDK's own complaint would quote the secret. */
    public static String oneLine(String key, String value) {
        if (value.chars().anyMatch(Character::isISOControl)) {
            throw new UserException("Invalid setting " + key + ": it holds a line break or control code");
        }
        return value;
    }

    private static String join(Collection<?> items) {
        return items.stream().map(String::valueOf).collect(Collectors.joining(","));
    }
}
