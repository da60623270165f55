package io.varve.connector.simulation;

import static io.varve.connector.simulation.Invariants.require;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.row.Columns;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema;

/**
 * A record's fate (row or dead letter, and its columns) depends only on itself and on the schema of the commit that takes
 * it. A committed column never changes to another of the types here, so the table's last schema stands for that one.
 */
final class Fates {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Scenario scenario;
    private final Kafka kafka;
    private final boolean rescues;
    private final Map<Integer, String> driftColumns = new HashMap<>();
    private final Set<String> reports = new HashSet<>();

    Fates(Scenario scenario, Kafka kafka, boolean rescues) {
        this.rescues = rescues;
        this.scenario = scenario;
        this.kafka = kafka;
    }

    /** A row has its record's values and no others. */
    void rowSeen(Map<String, Object> row) {
        Event event = kafka.events().get(((Number) row.get("id")).intValue());
        Map<String, Object> values = new HashMap<>();
        row.forEach((column, value) -> {
            if (value != null && !column.startsWith("__kafka")) {
                boolean rescued = column.equals(Columns.RESCUED);
                String field = rescued || column.startsWith(Event.DRIFT) ? Event.DRIFT : column;
                require(
                        values.put(field, comparable(rescued ? rescuedDrift(value) : value)) == null,
                        "A value is in two columns",
                        event);
                if (field.equals(Event.DRIFT)) {
                    driftColumns.put(event.id(), column);
                }
            }
        });
        Map<String, Object> expected = event.fields();
        expected.replaceAll((field, value) -> comparable(value));
        require(values.equals(expected), "The row differs from its record", event);
    }

    private static Object rescuedDrift(Object json) {
        try {
            return JSON.readValue(json.toString(), Map.class).get(Event.DRIFT);
        } catch (JsonProcessingException e) {
            throw new AssertionError(e);
        }
    }

    private static Object comparable(Object value) {
        return value instanceof Number number ? (Object) number.doubleValue() : value;
    }

    /** A task has begun to send a dead letter. {@code reader} names the task and its assignment of the partition. */
    void reported(int id, String reader) {
        Event event = kafka.events().get(id);
        require(event.mayBeRefused() && !rescues, "Refused for no fault of its own", event);
        require(reports.add(id + " " + reader) || scenario.reloads(), "Reported twice by one task", event);
    }

    /** Call it once every record has arrived. */
    void check(String table, Schema schema) {
        for (Event event : kafka.events()) {
            if (event.drifts() && event.table().equals(table)) {
                String column = driftColumns.get(event.id());
                boolean refused = kafka.deadLetters().contains(event.id());
                if (fits(event, schema, Event.DRIFT)) {
                    require(!refused, "Refused, though it fits the table", event);
                    require(Event.DRIFT.equals(column), "It fits its own column, but is in " + column, event);
                } else if (rescues) {
                    require(Columns.RESCUED.equals(column), "It conflicts with the table, but is in " + column, event);
                } else if (scenario.newColumns()) {
                    require(!refused && fits(event, schema, column), "Not in a new column of its type", event);
                } else {
                    require(refused && column == null, "Written, though it conflicts with the table", event);
                }
            }
        }
    }

    private boolean fits(Event event, Schema table, String column) {
        Schema schema = Objects.requireNonNull(table.getField(column), () -> column + " is not in " + table)
                .schema();
        Schema.Type type = schema.isUnion() ? schema.getTypes().get(1).getType() : schema.getType();
        return switch (event.kind()) {
            case TEXT -> type == Schema.Type.STRING;
            case FLAG -> type == Schema.Type.BOOLEAN;
            case FRACTION -> type == Schema.Type.DOUBLE;
            default -> type == Schema.Type.LONG || (scenario.schemaless() && type == Schema.Type.DOUBLE);
        };
    }
}
