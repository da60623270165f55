package io.varve.formats.parquet.read;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.varve.formats.parquet.LeafColumn;
import io.varve.formats.parquet.ParquetTypes;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Timestamp;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;

/**
 * Finds what a Parquet file would lose if its rows were read and written again. It goes by allow-lists, so a type or a
 * footer key that Parquet gains in future counts as a loss.
 */
final class RewriteCheck {
    /** Footer keys that name the writer, or repeat the schema in the writer's own terms. */
    private static final Pattern DESCRIPTIVE_KEYS = Pattern.compile("varve\\.schema|(parquet\\.)?avro\\.schema"
            + "|writer\\.model\\.name|org\\.apache\\.spark\\.(version|timeZone|sql\\.parquet\\.row\\.metadata)"
            + "|com\\.databricks\\.spark\\..*|pandas");

    /** Annotations that mean the same to every reader as the one that Varve writes in their place. */
    private static final Map<String, String> SYNONYMS = Map.of("enum", "string", "int-32", "", "int-64", "");

    private RewriteCheck() {}

    /** Compares a column's annotation with the one that its values get when they are written in the type they are read as. */
    static Optional<String> ofColumn(StoredField field, ColumnType.Leaf readAs, boolean hasTableType) {
        SchemaElement column = field.element();
        String before = ParquetTypes.annotation(column);
        String after = ParquetTypes.annotation(ParquetTypes.describe(new SchemaElement(), readAs));
        if (column.getType() == Type.INT96
                ? !before.isEmpty()
                : !SYNONYMS.getOrDefault(before, before).equals(after)) {
            return loss(field, "the type " + before);
        }
        // A timestamp may take the table's unit, since the reader refuses each value that the unit cannot hold.
        if (column.isSetLogicalType()
                && ParquetTypes.typeOf(column) instanceof Timestamp stored
                && readAs instanceof Timestamp written
                && stored.utc() != written.utc()) {
            return loss(field, "another time zone than the table's");
        }
        boolean zonedTime = before.equals("time")
                && (!column.isSetLogicalType()
                        || column.getLogicalType().getTIME().isIsAdjustedToUTC());
        return zonedTime && !hasTableType ? loss(field, "a time of day that is adjusted to UTC") : Optional.empty();
    }

    /** Checks the groups at and below a field, which must be plain records, lists and maps. */
    static Optional<String> ofGroups(StoredField field, boolean inMap) {
        if (field.isColumn()) {
            return Optional.empty();
        }
        String annotation = ParquetTypes.annotation(field.element());
        boolean entries = inMap && field.element().getConverted_type() == ConvertedType.MAP_KEY_VALUE;
        if (!annotation.isEmpty() && !(annotation.equals("list") && field.isList()) && !field.isMap() && !entries) {
            return loss(
                    field,
                    annotation.matches("list|map.*")
                            ? "an unusual layout for a " + annotation
                            : "the type " + annotation);
        }
        if (field.children().isEmpty()) {
            return loss(field, "no fields");
        }
        Set<String> names = new HashSet<>();
        for (StoredField child : field.children()) {
            Optional<String> found = names.add(child.name())
                    ? ofGroups(child, field.isMap())
                    : loss(child, "the name of another column");
            if (found.isPresent()) {
                return found;
            }
        }
        return Optional.empty();
    }

    /** Checks a footer's key-value metadata, which a rewrite does not carry over. */
    static Optional<String> ofMetadata(Map<String, String> metadata, List<LeafColumn> columns) {
        boolean hasDates = columns.stream()
                .map(LeafColumn::element)
                .anyMatch(column -> column.getType() == Type.INT96
                        || ParquetTypes.annotation(column).matches("date|timestamp"));
        boolean julian = metadata.getOrDefault("org.apache.spark.version", "").matches("[12]\\..*")
                || metadata.keySet().stream().anyMatch(RewriteCheck::marksJulianDates);
        if (hasDates && julian) {
            return Optional.of("Spark wrote its dates in the Julian calendar");
        }
        return metadata.entrySet().stream()
                .filter(entry -> !isDescriptive(entry.getKey(), entry.getValue()))
                .findFirst()
                .map(entry -> entry.getKey().equals("ARROW:schema")
                        ? "it has a column of an Arrow extension type"
                        : "its footer has the key '" + entry.getKey() + "'");
    }

    private static boolean marksJulianDates(String key) {
        return key.equals("org.apache.spark.legacyDateTime") || key.equals("org.apache.spark.legacyINT96");
    }

    private static boolean isDescriptive(String key, String value) {
        return switch (key) {
            case "ARROW:schema" ->
                !new String(Base64.getMimeDecoder().decode(value), ISO_8859_1).contains("ARROW:extension:name");
            case "writer.time.zone" -> value.equals("UTC");
            case "writer.date.proleptic" -> value.equals("true");
            default -> DESCRIPTIVE_KEYS.matcher(key).matches() || marksJulianDates(key);
        };
    }

    static Optional<String> loss(StoredField field, String what) {
        return Optional.of("its column '" + String.join(".", field.path()) + "' has " + what);
    }
}
