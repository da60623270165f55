package io.varve.connector.config;

import io.varve.converter.AvroConverter;
import io.varve.converter.JsonConverter;
import io.varve.converter.json.JsonObject;
import io.varve.converter.struct.LazyStruct;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;

/** Tells a user whose connector uses another vendor's converter that Varve has one to put in its place. */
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
                .flatMap(replacement ->
                        Stream.concat(byFullName(replacement, config).stream(), byAlias(replacement, config).stream()))
                .toList();
    }

    /**
     * A connector cannot read the worker's config, so a task goes by its first record. It advises only if that has values
     * which Varve's converters would have left as bytes, and which no other transform can have made.
     */
    public static Optional<String> ofFirstRecord(Map<String, String> config, SinkRecord record) {
        Object value = record.value();
        boolean decoded = value instanceof LazyStruct lazy
                ? lazy.avroFields() == null
                : config.getOrDefault("transforms", "").isBlank()
                        && (value instanceof Struct || (value instanceof Map && !(value instanceof JsonObject)));
        if (!decoded || config.containsKey("value.converter")) {
            return Optional.empty();
        }
        return Optional.of("This connector uses the worker's value.converter, which has decoded a record of topic "
                + record.originalTopic()
                + " into Java objects. Varve's converters spare that work. "
                + REPLACEMENTS.stream()
                        .map(replacement -> "In place of " + replacement.theirs() + ", set value.converter="
                                + replacement.ours().getName() + ". ")
                        .collect(Collectors.joining())
                + "Repeat the worker's value.converter.* settings in the connector, which does not inherit them.");
    }

    private static Optional<String> byFullName(Replacement replacement, Map<String, String> config) {
        return changes(replacement, List.of(replacement.theirs()), config)
                .map(changes -> "Varve's own converter can replace " + replacement.theirs() + ". It takes the same"
                        + " settings, and " + replacement.gain() + ". To use it, set " + changes + ".");
    }

    /** Connect's aliases are a class's simple name, with and without the word Converter. */
    private static Optional<String> byAlias(Replacement replacement, Map<String, String> config) {
        String alias = replacement.ours().getSimpleName();
        return changes(replacement, List.of(alias, alias.replace("Converter", "")), config)
                .map(changes ->
                        "The short name " + alias + " fits both " + replacement.theirs() + " and Varve's converter,"
                                + " so a worker that has both finds neither by it. Varve's takes the same settings, and "
                                + replacement.gain()
                                + ". To use it, set " + changes + ".");
    }

    private static Optional<String> changes(Replacement replacement, List<String> names, Map<String, String> config) {
        return Stream.of("key.converter", "value.converter", "header.converter")
                .filter(key -> names.contains(String.valueOf(config.get(key)).strip()))
                .map(key -> key + "=" + replacement.ours().getName())
                .reduce((first, second) -> first + " and " + second);
    }
}
