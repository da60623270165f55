package io.varve.delta.schema;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.common.UserException;
import io.varve.delta.log.Action;
import io.varve.delta.log.DeltaJson;
import io.varve.table.TableException;
import io.varve.table.file.PartitionValues;
import io.varve.table.layout.DirectoryNames;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import io.varve.table.layout.ValueText;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.Map;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** Goes between a layout's directories and the {@code partitionValues} of the log, which are all that readers go by. */
public final class PartitionColumns {
    private final Partitioning partitioning;
    private final Map<String, String> types = new HashMap<>();

    public PartitionColumns(Partitioning partitioning, JsonNode deltaSchema) {
        this.partitioning = partitioning;
        for (JsonNode field : deltaSchema.path("fields")) {
            types.put(ColumnMapping.physicalName(field), field.path("type").asText());
        }
    }

    public ObjectNode valuesOf(PartitionValues partition) {
        ObjectNode values = DeltaJson.object();
        for (Level level : partitioning.levels()) {
            if (!partition.values().containsKey(level.name())) {
                throw new IllegalArgumentException(partition + " has no value for the level " + level);
            }
            try {
                values.put(
                        level.name(),
                        canonical(
                                level.name(), ValueText.print(partition.values().get(level.name()))));
            } catch (UserException | NumberFormatException | DateTimeException e) {
                // The column has got its type since the file was staged, and the value is of another.
                values.putNull(level.name());
            }
        }
        return values;
    }

    /** The layout's directory for an added file. Other writers spell directories differently, or use random ones. */
    public String directoryOf(Action add, String url) {
        if (partitioning.levels().isEmpty()) {
            return "";
        }
        StringJoiner directory = new StringJoiner("/");
        for (Level level : partitioning.levels()) {
            String text = add.body().path("partitionValues").path(level.name()).textValue();
            try {
                directory.add(spell(level, canonical(level.name(), text)));
            } catch (UserException | NumberFormatException | DateTimeException e) {
                throw new TableException(
                        url + "/" + add.path() + " has the partition value " + level.name() + "=" + text
                                + ", which Varve cannot read unambiguously. Rewrite it with OPTIMIZE on Delta 4 or later.",
                        e);
            }
        }
        return directory.toString();
    }

    private static String spell(Level level, @Nullable String text) {
        if (text == null || level.showsValue()) {
            return level.directory(text);
        }
        int digits = switch (level.function()) {
            case YEAR -> 4;
            case MONTH, DAY, HOUR, MINUTE -> 2;
            default -> 0;
        };
        String nullDirectory = level.directory(null);
        String prefix = nullDirectory.substring(0, nullDirectory.indexOf('=') + 1);
        return prefix + "0".repeat(Math.max(0, digits - text.length())) + DirectoryNames.escape(text);
    }

    private @Nullable String canonical(String column, @Nullable String text) {
        if (text == null || text.isEmpty()) {
            return null;
        }
        String type = types.getOrDefault(column, "string");
        if (type.startsWith("decimal")) {
            int scale = Integer.parseInt(type.substring(type.indexOf(',') + 1, type.length() - 1));
            return new BigDecimal(text).setScale(scale, RoundingMode.HALF_UP).toPlainString();
        }
        return switch (type) {
            case "integer" -> Integer.toString(Integer.parseInt(text));
            case "long" -> Long.toString(Long.parseLong(text));
            case "float" -> Float.toString(Float.parseFloat(text));
            case "double" -> Double.toString(Double.parseDouble(text));
            case "boolean" -> text.equals("true") || text.equals("false") ? text : null;
            case "date" -> LocalDate.parse(text).toString();
            case "timestamp" ->
                Instant.parse(text).truncatedTo(ChronoUnit.MICROS).toString();
            case DeltaTypes.TIMESTAMP_NTZ ->
                DateTimeFormatter.ISO_LOCAL_DATE_TIME
                        .format(LocalDateTime.parse(text.replace(' ', 'T')).truncatedTo(ChronoUnit.MICROS))
                        .replace('T', ' ');
            default -> text;
        };
    }
}
