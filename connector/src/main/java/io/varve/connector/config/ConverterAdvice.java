package io.varve.connector.config;

import io.varve.converter.AvroConverter;
import io.varve.converter.JsonConverter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Tells a user whose connector names another vendor's converter that Varve has one to put in its place. */
public final class ConverterAdvice {
    private record Replacement(String theirs, Class<?> ours, String gain) {}

    private static final List<Replacement> REPLACEMENTS = List.of(
            new Replacement(
                    "org.apache.kafka.connect.json.JsonConverter",
                    JsonConverter.class,
                    "keeps large numbers, NaN and a NULL beside a default, which Kafka's changes"),
            new Replacement(
                    "io.confluent.connect.avro.AvroConverter",
                    AvroConverter.class,
                    "spares the sink from decoding each record"));

    private ConverterAdvice() {}

    /** One message for each converter that can be replaced, with all the keys that name it. */
    public static List<String> of(Map<String, String> config) {
        return REPLACEMENTS.stream()
                .flatMap(replacement -> advise(replacement, config).stream())
                .toList();
    }

    private static Optional<String> advise(Replacement replacement, Map<String, String> config) {
        String changes = Stream.of("key.converter", "value.converter", "header.converter")
                .filter(key -> String.valueOf(config.get(key)).strip().equals(replacement.theirs()))
                .map(key -> key + "=" + replacement.ours().getName())
                .collect(Collectors.joining(" and "));
        return changes.isEmpty()
                ? Optional.empty()
                : Optional.of("Varve's own converter can replace " + replacement.theirs() + ". It takes the same"
                        + " settings, and " + replacement.gain() + ". To use it, set " + changes + ".");
    }
}
