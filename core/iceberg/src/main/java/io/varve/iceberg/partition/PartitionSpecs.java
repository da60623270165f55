package io.varve.iceberg.partition;

import io.varve.cdc.KafkaColumns;
import io.varve.common.UserException;
import io.varve.iceberg.io.PinnedTable;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelSource;
import io.varve.table.layout.Partitioning;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.apache.iceberg.PartitionField;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.UpdatePartitionSpec;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.transforms.Transform;
import org.apache.iceberg.transforms.Transforms;
import org.apache.iceberg.types.Type;
import org.apache.iceberg.types.Type.TypeID;
import org.apache.iceberg.types.TypeUtil;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.types.Types.NestedField;
import org.jspecify.annotations.Nullable;

/** Makes a partition spec of {@linkplain Partitioning#hidden hidden} levels, and levels of a spec. */
public final class PartitionSpecs {
    private static final Map<LevelSource.Kind, NestedField> KAFKA_COLUMNS = Map.of(
            LevelSource.Kind.TIMESTAMP, NestedField.optional(0, KafkaColumns.TIMESTAMP, Types.TimestampType.withZone()),
            LevelSource.Kind.PARTITION, NestedField.optional(0, KafkaColumns.PARTITION, Types.IntegerType.get()),
            LevelSource.Kind.TOPIC, NestedField.optional(0, KafkaColumns.TOPIC, Types.StringType.get()));
    private static final Map<String, String> KAFKA_SOURCES = Map.of(
            KafkaColumns.TIMESTAMP, "$timestamp", KafkaColumns.PARTITION, "$partition", KafkaColumns.TOPIC, "$topic");

    // The column types for which Varve finds a record's partition exactly as Iceberg would.
    private static final Set<TypeID> WHOLE_OR_TEXT = Set.of(TypeID.INTEGER, TypeID.LONG, TypeID.STRING);
    private static final Set<TypeID> TIMES = Set.of(TypeID.DATE, TypeID.TIMESTAMP);

    private PartitionSpecs() {}

    /** The schema with the Kafka columns that the levels read, whose types are known before the first record. */
    public static Schema withKafkaColumns(Schema schema, int lastColumnId, Partitioning partitioning) {
        List<NestedField> columns = new ArrayList<>(schema.columns());
        int id = Math.max(lastColumnId, schema.highestFieldId());
        for (Level level : partitioning.levels()) {
            NestedField column = KAFKA_COLUMNS.get(level.source().kind());
            if (column != null
                    && columns.stream().noneMatch(known -> known.name().equals(column.name()))) {
                columns.add(NestedField.optional(++id, column.name(), column.type()));
            }
        }
        return new Schema(columns, schema.identifierFieldIds());
    }

    /**
     * The table's spec for these levels. A level whose column has had no value yet joins the spec when it has.
     *
     * @throws UserException if a level's transform does not suit its column
     */
    public static PartitionSpec of(TableMetadata table, Partitioning partitioning) {
        UpdatePartitionSpec update = PinnedTable.of(table, null).updateSpec();
        List<PartitionField> unwanted = new ArrayList<>(table.spec().fields());
        List<Runnable> additions = new ArrayList<>();
        for (Level level : partitioning.levels()) {
            NestedField column = columnOf(level, table.schema());
            if (column != null) {
                String name = table.schema().findColumnName(column.fieldId());
                Transform<?, ?> transform = transformOf(level);
                requireSuited(transform, column.type(), name);
                if (!unwanted.removeIf(field -> matches(field, column, transform))) {
                    String fieldName = fieldName(name, transform, table.schema());
                    additions.add(() -> update.addField(fieldName, Expressions.transform(name, transform)));
                }
            }
        }
        if (unwanted.isEmpty() && additions.isEmpty()) {
            return table.spec();
        }
        unwanted.forEach(field -> update.removeField(field.name()));
        additions.forEach(Runnable::run);
        return update.apply();
    }

    /** Null for Iceberg's own name, such as {@code at_hour} or {@code zip_trunc_2}, unless a column has that name. */
    private static @Nullable String fieldName(String column, Transform<?, ?> transform, Schema schema) {
        String usual = column + "_"
                + transform
                        .toString()
                        .replace("truncate", "trunc")
                        .replace('[', '_')
                        .replace("]", "");
        return transform.isIdentity() || schema.findField(usual) == null ? null : usual + "__partition";
    }

    /**
     * Levels that tell all of a spec's partitions apart. Their names differ for any two specs.
     *
     * @throws UserException naming a transform that Varve cannot work out
     */
    public static Partitioning levelsOf(PartitionSpec spec) {
        StringJoiner levels = new StringJoiner(", ");
        for (PartitionField field : spec.fields()) {
            if (!field.transform().isVoid()) {
                levels.add(levelOf(field, spec.schema()));
            }
        }
        return Partitioning.parse(levels.toString(), "UTC").hidden();
    }

    private static String levelOf(PartitionField field, Schema schema) {
        NestedField column = schema.findField(field.sourceId());
        if (column == null) {
            throw new UserException("The partition field " + field.name()
                    + " reads a column that was dropped. Drop that partition field.");
        }
        List<String> path = new ArrayList<>();
        Map<Integer, Integer> parents = TypeUtil.indexParents(schema.asStruct());
        for (Integer id = field.sourceId(); id != null; id = parents.get(id)) {
            path.add(0, schema.findField(id).name());
        }
        requireSuited(field.transform(), column.type(), String.join(".", path));
        String name = String.join("_", path);
        String source = KAFKA_SOURCES.getOrDefault(name, LevelSource.field(path).toString());
        if (KafkaColumns.ALL.contains(path.get(0)) && !KAFKA_SOURCES.containsKey(name)) {
            throw new UserException("Varve cannot partition by " + path.get(0) + ". Drop that partition field.");
        }
        boolean shard = name.equals(KafkaColumns.PARTITION) && field.transform().isIdentity();
        String stem = KAFKA_SOURCES.containsKey(name) && !shard ? name.substring("__".length()) : name;
        // Such as "day", or "bucket" and "16".
        String[] parts = field.transform().toString().split("[\\[\\]]", -1);
        return switch (parts[0]) {
            case "identity" -> Partitioning.quoteName(stem) + "=" + source;
            case "bucket", "truncate" ->
                Partitioning.quoteName(stem + "_" + parts[0] + "_" + parts[1]) + "=" + parts[0] + "(" + parts[1] + ", "
                        + source + ")";
            default -> Partitioning.quoteName(stem + "_" + parts[0]) + "=" + parts[0] + "(" + source + ")";
        };
    }

    private static void requireSuited(Transform<?, ?> transform, Type type, String column) {
        TypeID kind = type.typeId();
        String name = transform.toString().replaceFirst("\\[.*", "");
        boolean suited = switch (name) {
            case "year", "month", "day", "hour" -> TIMES.contains(kind) && transform.canTransform(type);
            case "truncate" -> WHOLE_OR_TEXT.contains(kind);
            case "bucket" -> WHOLE_OR_TEXT.contains(kind) || TIMES.contains(kind) || kind == TypeID.BINARY;
            case "identity" ->
                WHOLE_OR_TEXT.contains(kind)
                        || TIMES.contains(kind)
                        || kind == TypeID.BOOLEAN
                        || kind == TypeID.DECIMAL;
            default -> false;
        };
        if (!suited) {
            throw new UserException("Cannot partition an Iceberg table by " + transform + " of column '" + column
                    + "', which is of type " + type + ". Partition by something else, or give the column another type"
                    + " with column.types, such as a timestamp for a time that is sent as text or as a number.");
        }
    }

    static boolean matches(PartitionField field, NestedField column, Transform<?, ?> transform) {
        return field.sourceId() == column.fieldId()
                && field.transform().toString().equals(transform.toString());
    }

    static Transform<?, ?> transformOf(Level level) {
        return switch (level.function()) {
            case IDENTITY -> Transforms.identity();
            case BUCKET -> Transforms.bucket(level.buckets());
            case TRUNCATE -> Transforms.truncate(level.width());
            default ->
                switch (level.timeUnit().orElseThrow()) {
                    case YEARS -> Transforms.year();
                    case MONTHS -> Transforms.month();
                    case DAYS -> Transforms.day();
                    default -> Transforms.hour();
                };
        };
    }

    /** The column that a level reads; null if the table has none yet. */
    static @Nullable NestedField columnOf(Level level, Schema schema) {
        NestedField kafka = KAFKA_COLUMNS.get(level.source().kind());
        Type parent = schema.asStruct();
        NestedField column = null;
        for (String name : kafka == null ? level.source().path() : List.of(kafka.name())) {
            if (!parent.isStructType()) {
                throw new UserException("Cannot partition an Iceberg table by " + level.source() + ", since '" + name
                        + "' is not a field of a struct. Copy it to a field of its own with an SMT.");
            }
            Types.StructType struct = parent.asStructType();
            column = struct.field(name) != null ? struct.field(name) : struct.caseInsensitiveField(name);
            if (column == null) {
                return null;
            }
            parent = column.type();
        }
        return column;
    }
}
