package io.varve.iceberg.files;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.iceberg.ContentFile;
import org.apache.iceberg.ManifestContent;
import org.apache.iceberg.ManifestFile;
import org.apache.iceberg.PartitionField;
import org.apache.iceberg.StructLike;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.transforms.Transform;
import org.apache.iceberg.transforms.Transforms;
import org.apache.iceberg.types.Conversions;
import org.apache.iceberg.types.Types;
import org.apache.iceberg.util.ManifestFileUtil;
import org.apache.iceberg.util.Pair;

/** Tells from the partition bounds in a manifest list which manifests need not be read. In doubt, each answers true. */
public final class ManifestBounds {
    private static final Set<String> TIME_TRANSFORMS = Set.of("year", "month", "day", "hour");

    private ManifestBounds() {}

    /** Whether a manifest may have a file whose time partition had ended by a time. */
    public static boolean mayHaveEndedBy(Instant time, ManifestFile manifest, TableMetadata table) {
        List<PartitionField> fields = table.spec(manifest.partitionSpecId()).fields();
        List<ManifestFile.PartitionFieldSummary> bounds = manifest.partitions();
        int[] times = IntStream.range(0, fields.size())
                .filter(i -> TIME_TRANSFORMS.contains(fields.get(i).transform().toString()))
                .toArray();
        return bounds == null
                || times.length == 0
                || IntStream.of(times).anyMatch(i -> {
                    ByteBuffer lowest = bounds.get(i).lowerBound();
                    return lowest == null
                            || Conversions.<Integer>fromByteBuffer(Types.IntegerType.get(), lowest)
                                    < partitionOf(time, fields.get(i));
                });
    }

    @SuppressWarnings("unchecked") // Each time transform turns microseconds into a count of its unit.
    private static int partitionOf(Instant time, PartitionField field) {
        var transform = (Transform<Long, Integer>)
                Transforms.fromString(field.transform().toString());
        return transform.bind(Types.TimestampType.withZone()).apply(Math.multiplyExact(time.toEpochMilli(), 1_000));
    }

    /** Whether a manifest may name one of these files. One file of deletion vectors can serve any partitions. */
    public static boolean mayName(List<ContentFile<?>> files, ManifestFile manifest, TableMetadata table) {
        return manifest.content() != ManifestContent.DATA
                || files.stream().anyMatch(file -> file.specId() != manifest.partitionSpecId())
                || ManifestFileUtil.canContainAny(
                        manifest,
                        () -> files.stream()
                                .map(file -> Pair.<Integer, StructLike>of(file.specId(), file.partition()))
                                .iterator(),
                        table.specsById());
    }
}
