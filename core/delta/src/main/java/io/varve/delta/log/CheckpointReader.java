package io.varve.delta.log;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.formats.DamagedFileException;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.row.Columns;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.TableException;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;

/** Reads the rows of a checkpoint's Parquet file as the JSON actions that they were made from. */
final class CheckpointReader {
    private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

    private CheckpointReader() {}

    /** Reads only the columns of {@code kinds}. Returns false if {@code more} did, which ends the reading. */
    static boolean read(Store store, String path, Set<String> kinds, Predicate<Action> more) {
        String url = store.url() + "/" + path;
        try (SeekableByteChannel channel = store.open(path);
                RowReader rows =
                        FileDecoder.of(FileOptions.of(FileFormat.PARQUET), null).open(channel, url, kinds)) {
            BinaryDecoder decoder = null;
            while (rows.next()) {
                decoder = DecoderFactory.get().binaryDecoder(rows.bytes(), rows.offset(), rows.length(), decoder);
                if (!Action.in(struct(rows.schema(), decoder)).stream().allMatch(more)) {
                    return false;
                }
            }
            return true;
        } catch (DamagedFileException e) {
            throw new TableException(
                    e.getMessage() + ". Delete it if the log still has every version since the checkpoint before it,"
                            + " and otherwise restore it from a copy.",
                    e);
        } catch (IOException e) {
            throw new StoreException("Cannot read " + url + ": " + e, true, e);
        }
    }

    private static ObjectNode struct(Schema type, Decoder in) throws IOException {
        ObjectNode struct = NODES.objectNode();
        for (Schema.Field field : type.getFields()) {
            // stats_parsed and partitionValues_parsed repeat other columns, in the table's own types.
            if (field.name().endsWith("_parsed")) {
                GenericDatumReader.skip(field.schema(), in);
                continue;
            }
            JsonNode value = value(field.schema(), in);
            if (!value.isNull()) {
                struct.set(Columns.name(field), value);
            }
        }
        return struct;
    }

    private static JsonNode value(Schema type, Decoder in) throws IOException {
        return switch (type.getType()) {
            case UNION -> value(type.getTypes().get(in.readIndex()), in);
            case RECORD -> struct(type, in);
            case ARRAY -> list(type.getElementType(), in);
            case MAP -> map(type.getValueType(), in);
            case BOOLEAN -> NODES.booleanNode(in.readBoolean());
            case INT -> NODES.numberNode(in.readInt());
            case LONG -> NODES.numberNode(in.readLong());
            case STRING, BYTES -> NODES.textNode(in.readString());
            default -> {
                GenericDatumReader.skip(type, in);
                yield NODES.nullNode();
            }
        };
    }

    private static JsonNode list(Schema items, Decoder in) throws IOException {
        ArrayNode list = NODES.arrayNode();
        for (long left = in.readArrayStart(); left > 0; left = left > 1 ? left - 1 : in.arrayNext()) {
            list.add(value(items, in));
        }
        return list;
    }

    private static JsonNode map(Schema values, Decoder in) throws IOException {
        ObjectNode map = NODES.objectNode();
        for (long left = in.readMapStart(); left > 0; left = left > 1 ? left - 1 : in.mapNext()) {
            map.set(in.readString(), value(values, in));
        }
        return map;
    }
}
