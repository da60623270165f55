package io.varve.cli.rewind;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.varve.cli.TextTable;
import io.varve.common.UserException;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that pick partitions of one topic, as a mixin. An offset means nothing across topics. */
final class PartitionOptions {
    private static final int MAX_NAMED = 20;

    @Option(
            names = "--topic",
            paramLabel = "TOPIC",
            description = "The topic, as Kafka names it; needed if there are several.")
    @Nullable
    String topic;

    @Option(
            names = "--source-id",
            paramLabel = "ID",
            description = "The sink's source.id; needed if there are several.")
    @Nullable
    String sourceId;

    @Option(
            names = {"--partition", "--partitions"},
            split = "\\s*,\\s*",
            splitSynopsisLabel = ",",
            paramLabel = "N",
            description = "The partitions to move; by default, all.")
    List<Integer> partitions = new ArrayList<>();

    /** Whether particular partitions are named. */
    boolean namesSome() {
        return !partitions.isEmpty();
    }

    /** At least one of {@code known}. */
    Set<SourcePartition> among(Set<SourcePartition> known) {
        if (known.isEmpty()) {
            throw refusal("No topic has fed a table here yet.");
        }
        Set<SourcePartition> ofTopic = one(known, "--topic", topic, SourcePartition::topic);
        Set<SourcePartition> ofSource = one(ofTopic, "--source-id", sourceId, SourcePartition::sourceId);
        for (int partition : partitions) {
            if (ofSource.stream().noneMatch(source -> source.partition() == partition)) {
                throw refusal("Partition " + partition + " of "
                        + ofSource.iterator().next().topic()
                        + " feeds no table here. `varve status` lists those that do.");
            }
        }
        return ofSource.stream()
                .filter(source -> partitions.isEmpty() || partitions.contains(source.partition()))
                .collect(toSet());
    }

    private static Set<SourcePartition> one(
            Set<SourcePartition> known, String option, @Nullable String given, Function<SourcePartition, String> name) {
        List<String> names = known.stream().map(name).distinct().sorted().toList();
        if (given == null ? names.size() > 1 : !names.contains(given.strip())) {
            String choices = names.stream()
                    .limit(MAX_NAMED)
                    .collect(joining("', '", "'", names.size() > MAX_NAMED ? "', ..." : "'"));
            throw refusal((given == null
                            ? option + " is needed."
                            : option + " is '" + given + "', which feeds no table here.")
                    + " Use one of: " + choices + ".");
        }
        String chosen = given == null ? names.get(0) : given.strip();
        return known.stream()
                .filter(source -> name.apply(source).equals(chosen))
                .collect(toSet());
    }

    private static UserException refusal(String problem) {
        return new UserException(TextTable.printable(problem) + " No offset was moved.");
    }
}
