package io.varve.iceberg;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.table.CommitRequest;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.admin.Watermark;
import io.varve.table.log.LogJson;
import io.varve.table.log.StateJson;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.iceberg.DataOperations;
import org.apache.iceberg.Snapshot;
import org.jspecify.annotations.Nullable;

/** What Varve notes in a snapshot's summary. It is history: the offsets that count are in the table's properties. */
final class Summaries {
    private static final String TIME = "varve.time";
    private static final String KIND = "varve.kind";
    private static final String OFFSETS = "varve.offsets";
    private static final String WATERMARK = "varve.watermark";

    private Summaries() {}

    /** @param request null for a commit that touches no file */
    static Map<String, String> of(TableState next, @Nullable CommitRequest request) {
        Map<String, String> summary = new HashMap<>(Map.of(TIME, next.time().toString()));
        long watermark = Watermark.of(next).time();
        if (watermark != Progress.NONE) {
            summary.put(WATERMARK, Instant.ofEpochMilli(watermark).toString());
        }
        if (request != null) {
            summary.put(KIND, request.kind().name().toLowerCase(Locale.ROOT));
            if (!request.offsets().isEmpty()) {
                summary.put(
                        OFFSETS,
                        LogJson.writeText(
                                LogJson.FIRST_FORMAT, json -> StateJson.writeOffsets(json, request.offsets())));
            }
        }
        return summary;
    }

    static boolean isVarves(Snapshot snapshot) {
        return get(snapshot, TIME) != null;
    }

    /** By the committer's clock, where that was Varve. */
    static Instant time(Snapshot snapshot) {
        String time = get(snapshot, TIME);
        return time == null ? Instant.ofEpochMilli(snapshot.timestampMillis()) : Instant.parse(time);
    }

    /** Null for a commit of Varve's that touched no file. */
    static TableChange.@Nullable Kind kind(Snapshot snapshot) {
        if (isVarves(snapshot)) {
            String kind = get(snapshot, KIND);
            return kind == null ? null : TableChange.Kind.valueOf(kind.toUpperCase(Locale.ROOT));
        }
        return switch (String.valueOf(snapshot.operation())) {
            case DataOperations.APPEND -> TableChange.Kind.APPEND;
            case DataOperations.REPLACE -> TableChange.Kind.COMPACT;
            default -> TableChange.Kind.REPLACE;
        };
    }

    static Map<SourcePartition, OffsetRange> offsets(Snapshot snapshot, String url) {
        String text = get(snapshot, OFFSETS);
        return text == null
                ? Map.of()
                : LogJson.read(
                        "The summary of snapshot " + snapshot.snapshotId() + " of " + url,
                        text.getBytes(UTF_8),
                        StateJson::readOffsets);
    }

    private static @Nullable String get(Snapshot snapshot, String key) {
        return snapshot.summary() == null ? null : snapshot.summary().get(key);
    }
}
