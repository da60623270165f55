package io.varve.converter.avro.write;

import io.varve.converter.schema.Conventions;
import io.varve.row.BadDataException;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.avro.NameValidator;
import org.jspecify.annotations.Nullable;

/** Gives the types and fields of one schema names that Avro allows. */
final class ConfluentNames {
    private static final Set<String> RESERVED =
            Set.of("null", "boolean", "int", "long", "float", "double", "bytes", "string", "array", "map", "union");

    private final boolean scrubAll;
    private final Set<String> typeNames = new HashSet<>();

    /** @param scrubAll whether to rename as Confluent's {@code scrub.invalid.names} does, which allows only ASCII */
    ConfluentNames(boolean scrubAll) {
        this.scrubAll = scrubAll;
    }

    /** A full name that no other type of the schema has. */
    String newType(@Nullable String wanted) {
        String name = wanted == null
                ? Conventions.UNNAMED
                : Arrays.stream(wanted.split("\\.", -1)).map(this::allowed).collect(Collectors.joining("."));
        return unused(RESERVED.contains(name) ? name + "_" : name, wanted == null ? "" : "_", typeNames);
    }

    /** The Avro names of a record's fields. Names that Avro allows are never changed. */
    List<String> fields(List<String> wanted) {
        Set<String> taken =
                wanted.stream().filter(name -> allowed(name).equals(name)).collect(Collectors.toSet());
        List<String> names = new ArrayList<>();
        for (String name : wanted) {
            String allowed = allowed(name);
            if (scrubAll && !allowed.equals(name) && taken.contains(allowed)) {
                throw new BadDataException("scrub.invalid.names turns '" + name + "' into '" + allowed
                        + "', which another field is called too. Turn it off to keep both");
            }
            names.add(allowed.equals(name) ? name : unused(allowed, "_", taken));
        }
        return names;
    }

    private String allowed(String name) {
        if (!scrubAll && NameValidator.UTF_VALIDATOR.validate(name).isOK()) {
            return name;
        }
        String encoded = URLEncoder.encode(name, StandardCharsets.UTF_8);
        boolean badStart = encoded.isEmpty() || !(Character.isLetter(encoded.charAt(0)) || encoded.charAt(0) == '_');
        return ((badStart ? "x" : "") + encoded).replaceAll("[^A-Za-z0-9_]", "_");
    }

    private static String unused(String name, String separator, Set<String> taken) {
        String candidate = name;
        for (int number = 2; !taken.add(candidate); number++) {
            candidate = name + separator + number;
        }
        return candidate;
    }
}
