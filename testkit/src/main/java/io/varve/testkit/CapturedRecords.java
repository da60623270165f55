package io.varve.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;
import java.util.Map;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.header.ConnectHeaders;
import org.apache.kafka.connect.json.JsonConverter;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** {@link Captures} as a sink receives them. The module that uses this brings {@code connect-json} itself. */
public final class CapturedRecords {
    private static final long TIMESTAMP = 1_798_160_000_000L;

    private CapturedRecords() {}

    /** With their schemas, and with headers that are still structs. */
    public static List<SinkRecord> typed(String scenario) {
        return read(scenario, true);
    }

    /** As they are if the source has {@code schemas.enable=false}. */
    public static List<SinkRecord> schemaless(String scenario) {
        return read(scenario, false);
    }

    private static List<SinkRecord> read(String scenario, boolean schemas) {
        try (JsonConverter json = new JsonConverter()) {
            json.configure(Map.of("schemas.enable", schemas, "replace.null.with.default", false), false);
            return Captures.events(scenario).stream()
                    .map(event -> {
                        SchemaAndValue key = convert(json, event.key(), schemas);
                        SchemaAndValue value = convert(json, event.value(), schemas);
                        ConnectHeaders headers = new ConnectHeaders();
                        event.headers().forEach((name, text) -> headers.add(name, convert(json, text, schemas)));
                        return new SinkRecord(
                                event.topic(),
                                0,
                                key.schema(),
                                key.value(),
                                value.schema(),
                                value.value(),
                                event.offset(),
                                TIMESTAMP,
                                TimestampType.CREATE_TIME,
                                headers);
                    })
                    .toList();
        }
    }

    private static SchemaAndValue convert(JsonConverter json, @Nullable String text, boolean schemas) {
        SchemaAndValue read = json.toConnectData("", text == null ? null : text.getBytes(UTF_8));
        return !schemas && read.value() instanceof Map<?, ?> wrapped
                ? new SchemaAndValue(null, wrapped.get("payload"))
                : read;
    }
}
