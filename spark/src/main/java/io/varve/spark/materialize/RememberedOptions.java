package io.varve.spark.materialize;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.util.List;
import java.util.stream.Stream;

/** The options that shape a target's rows. The target keeps them, so that a run on a whole lake need not give them. */
public record RememberedOptions(List<String> key, List<String> excluded, boolean partialSnapshots) {
    public static final RememberedOptions NONE = new RememberedOptions(List.of(), List.of(), false);

    static final String PROPERTY = "materialize.options";

    private static final ObjectMapper JSON = new ObjectMapper();

    /** Those of the target's last run. */
    public static RememberedOptions in(TableState target) {
        String text = target.properties().get(PROPERTY);
        try {
            return text == null ? NONE : JSON.readValue(text, RememberedOptions.class);
        } catch (JsonProcessingException e) {
            throw new TableException(
                    "The target's property " + PROPERTY + " is damaged. Give the options again, with --reset-options.",
                    e);
        }
    }

    /**
     * These options, where a run gives no others.
     *
     * @param forLake whether the given options are for all tables, so that they add to this one's and replace none
     */
    public RememberedOptions with(RememberedOptions given, boolean forLake) {
        return new RememberedOptions(
                given.key.isEmpty() || (forLake && !key.isEmpty()) ? key : given.key,
                forLake || given.excluded.isEmpty()
                        ? Stream.concat(excluded.stream(), given.excluded.stream())
                                .distinct()
                                .toList()
                        : given.excluded,
                partialSnapshots || given.partialSnapshots);
    }

    String text() {
        return equals(NONE) ? "" : JSON.valueToTree(this).toString();
    }
}
