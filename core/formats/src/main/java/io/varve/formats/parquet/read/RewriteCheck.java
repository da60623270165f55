package io.varve.formats.parquet.read;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.varve.formats.parquet.ParquetTypes;
import io.varve.formats.parquet.write.FileLayout;
import java.util.Base64;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.avro.Schema;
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
    private static final Map<String, String> SYNONYMS =
            Map.of("utf8", "string", "enum", "string", "int-32", "", "int-64", "");

    private RewriteCheck() {}

    /** Compares a column's annotation with the one that its values get when they are written as this Avro type. */
    static Optional<String> ofColumn(StoredField field, Schema readAs, boolean hasTableType) {
        SchemaElement stored = field.element();
        String before = StoredValues.meaning(stored);
        String after = StoredValues.meaning(ParquetTypes.describe(new SchemaElement(), readAs));
        // A timestamp may take the table's unit. The reader refuses each value that the unit cannot hold.
        boolean kept = stored.getType() == Type.INT96
                ? before.isEmpty()
                : withoutUnit(SYNONYMS.getOrDefault(before, before)).equals(withoutUnit(after))
                        || (hasTableType && !stored.isSetLogicalType() && before.startsWith("timestamp-"));
        if (!kept) {
            return loss(
                    field, before.contains("timestamp-") ? "another time zone than the table's" : "the type " + before);
        }
        boolean zonedTime = before.startsWith("time-")
                && (!stored.isSetLogicalType()
                        || stored.getLogicalType().getTIME().isIsAdjustedToUTC());
        return zonedTime && !hasTableType ? loss(field, "a time of day that is adjusted to UTC") : Optional.empty();
    }

    private static String withoutUnit(String annotation) {
        return annotation.replaceFirst("(?<=timestamp)-.*", "");
    }

    /** Checks the groups at and below a field, which must be plain records, lists and maps. */
    static Optional<String> ofGroups(StoredField field, boolean inMap) {
        if (field.isColumn()) {
            return Optional.empty();
        }
        String annotation = StoredValues.meaning(field.element());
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
    static Optional<String> ofMetadata(Map<String, String> metadata, List<FileLayout.Leaf> columns) {
        boolean hasDates = columns.stream()
                .map(FileLayout.Leaf::element)
                .anyMatch(column -> column.getType() == Type.INT96
                        || StoredValues.meaning(column).matches("date|timestamp-.*"));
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
