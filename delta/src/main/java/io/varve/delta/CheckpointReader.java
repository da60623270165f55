package io.varve.delta;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.table.TableException;
import io.varve.table.store.Store;
import io.varve.table.store.StoreException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.io.ColumnIOFactory;
import org.apache.parquet.io.DelegatingSeekableInputStream;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.RecordReader;
import org.apache.parquet.io.SeekableInputStream;
import org.apache.parquet.schema.GroupType;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;

/** Reads the rows of a checkpoint's Parquet file as the JSON actions that they were made from. */
final class CheckpointReader {
    private static final JsonNodeFactory NODES = JsonNodeFactory.instance;

    private CheckpointReader() {}

    /** Reads only the columns of {@code kinds}. Returns false if {@code more} did, which ends the reading. */
    static boolean read(Store store, String path, Set<String> kinds, Predicate<Action> more) {
        ParquetReadOptions options =
                ParquetReadOptions.builder(new PlainParquetConfiguration()).build();
        try (SeekableByteChannel channel = store.open(path);
                ParquetFileReader file = open(new ChannelFile(channel), options, store.url() + "/" + path)) {
            MessageType columns = project(file.getFileMetaData().getSchema(), kinds);
            if (columns.getFieldCount() == 0) {
                return true;
            }
            file.setRequestedSchema(columns);
            for (PageReadStore pages = file.readNextRowGroup(); pages != null; pages = file.readNextRowGroup()) {
                RecordReader<Group> rows = new ColumnIOFactory()
                        .getColumnIO(columns)
                        .getRecordReader(pages, new GroupRecordConverter(columns));
                for (long row = 0; row < pages.getRowCount(); row++) {
                    if (!Action.in(struct(rows.read())).stream().allMatch(more)) {
                        return false;
                    }
                }
            }
            return true;
        } catch (IOException e) {
            throw new StoreException("Cannot read " + store.url() + "/" + path + ": " + e, true, e);
        }
    }

    private static ParquetFileReader open(InputFile file, ParquetReadOptions options, String url) throws IOException {
        try {
            return ParquetFileReader.open(file, options);
        } catch (StoreException e) {
            throw e;
        } catch (RuntimeException e) {
            throw new TableException(url + " is damaged. Delete it if the log still has all versions since the"
                    + " checkpoint before it, and otherwise restore it from a copy.", e);
        }
    }

    /** Leaves out {@code stats_parsed} and {@code partitionValues_parsed}, which repeat other columns. */
    private static MessageType project(MessageType schema, Set<String> kinds) {
        List<Type> actions = schema.getFields().stream()
                .filter(action -> kinds.contains(action.getName()))
                .map(Type::asGroupType)
                .<Type>map(action -> action.withNewFields(action.getFields().stream()
                        .filter(field -> !field.getName().endsWith("_parsed"))
                        .toList()))
                .toList();
        return new MessageType(schema.getName(), actions);
    }

    private static ObjectNode struct(Group group) {
        ObjectNode struct = NODES.objectNode();
        for (int field = 0; field < group.getType().getFieldCount(); field++) {
            if (group.getFieldRepetitionCount(field) > 0) {
                struct.set(group.getType().getFieldName(field), value(group, field, 0));
            }
        }
        return struct;
    }

    private static JsonNode value(Group parent, int field, int index) {
        if (index >= parent.getFieldRepetitionCount(field)) {
            return NODES.nullNode();
        }
        Type type = parent.getType().getType(field);
        if (!type.isPrimitive()) {
            return nested(parent.getGroup(field, index), type.asGroupType());
        }
        return switch (type.asPrimitiveType().getPrimitiveTypeName()) {
            case BOOLEAN -> NODES.booleanNode(parent.getBoolean(field, index));
            case INT32 -> NODES.numberNode(parent.getInteger(field, index));
            case INT64 -> NODES.numberNode(parent.getLong(field, index));
            default -> NODES.textNode(parent.getValueToString(field, index));
        };
    }

    private static JsonNode nested(Group group, GroupType type) {
        if (!type.getType(0).isRepetition(Type.Repetition.REPEATED)) {
            return struct(group);
        }
        int count = group.getFieldRepetitionCount(0);
        if (LogicalTypeAnnotation.listType().equals(type.getLogicalTypeAnnotation())) {
            // Lists of the older form hold their items directly.
            boolean direct = type.getType(0).isPrimitive();
            ArrayNode list = NODES.arrayNode();
            for (int i = 0; i < count; i++) {
                list.add(direct ? value(group, 0, i) : value(group.getGroup(0, i), 0, 0));
            }
            return list;
        }
        ObjectNode map = NODES.objectNode();
        for (int i = 0; i < count; i++) {
            Group pair = group.getGroup(0, i);
            map.set(pair.getString(0, 0), value(pair, 1, 0));
        }
        return map;
    }

    private record ChannelFile(SeekableByteChannel channel) implements InputFile {
        @Override
        public long getLength() throws IOException {
            return channel.size();
        }

        @Override
        public SeekableInputStream newStream() {
            return new DelegatingSeekableInputStream(Channels.newInputStream(channel)) {
                @Override
                public long getPos() throws IOException {
                    return channel.position();
                }

                @Override
                public void seek(long position) throws IOException {
                    channel.position(position);
                }
            };
        }
    }
}
