package io.varve.spark.data;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.formats.FileFormat;
import io.varve.formats.FileProperties;
import io.varve.formats.JsonStyle;
import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.binary.AvroInput;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.avro.Schema;

/** Finds the {@code file.json.decimals} of a table from the first release, whose log does not record it. */
public final class StoredDecimals {
    private static final ObjectMapper JSON = new ObjectMapper();

    private StoredDecimals() {}

    /** How the newest file with a decimal spells it. Empty if the log says so itself, or no file has one. */
    public static Optional<String> spelling(TableShape shape, TableState state, List<DataFile> files) {
        if (shape.files().format() != FileFormat.JSON
                || shape.files().jsonStyle() == JsonStyle.READABLE
                || state.properties().containsKey(FileProperties.JSON_DECIMALS)
                || !shape.schema().toString().contains("\"decimal\"")) {
            return Optional.empty();
        }
        Schema row = shape.schema();
        Schema line = Columns.isBare(row) ? row.getFields().get(0).schema() : row;
        List<DataFile> newestFirst =
                files.stream().sorted(FileOrder.WRITTEN.reversed()).toList();
        AvroInput text = new AvroInput();
        try (TableRowReader lines =
                new TableRowReader(shape.with(Columns.jsonLines(), shape.files(), 1), newestFirst, null)) {
            while (lines.next()) {
                try {
                    int start =
                            text.reset(lines.bytes(), 0, lines.length()).skipBytes(Schema.create(Schema.Type.STRING));
                    JsonNode value = JSON.readTree(lines.bytes(), start, lines.length() - start);
                    Optional<JsonNode> decimal = decimals(line, value).findFirst();
                    if (decimal.isPresent()) {
                        return Optional.of(decimal.get().isNumber() ? "numeric" : "base64");
                    }
                } catch (IOException e) {
                    throw lines.explain(e);
                }
            }
        }
        return Optional.empty();
    }

    private static Stream<JsonNode> decimals(Schema nullable, JsonNode value) {
        Schema type = Columns.withoutNull(nullable);
        if (value.isNull() || value.isMissingNode()) {
            return Stream.empty();
        }
        Stream<JsonNode> items = StreamSupport.stream(value.spliterator(), false);
        return switch (type.getType()) {
            // A map entry is a pair, in an array.
            case RECORD ->
                type.getFields().stream()
                        .flatMap(field -> decimals(
                                field.schema(),
                                value.isArray() ? value.path(field.pos()) : value.path(Columns.name(field))));
            case ARRAY -> items.flatMap(item -> decimals(type.getElementType(), item));
            case MAP -> items.flatMap(item -> decimals(type.getValueType(), item));
            default -> Decimals.is(type) ? Stream.of(value) : Stream.empty();
        };
    }
}
