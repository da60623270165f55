package io.varve.converter;

import static io.varve.converter.JsonConverters.comparable;
import static io.varve.converter.JsonConverters.json;
import static io.varve.converter.JsonConverters.ours;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.kafka.connect.data.ConnectSchema;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.DataException;
import org.junit.jupiter.api.Test;

/** Damages sound records. For a longer run, set the system property {@code varve.fuzz.seeds}. */
class JsonFuzzTest {
    private static final int SEEDS = Integer.getInteger("varve.fuzz.seeds", 600);
    private static final int DAMAGED_COPIES = 20;
    private static final List<String> PIECES = List.of(
            "",
            "{",
            "}",
            "[",
            "]",
            ",",
            ":",
            "'",
            "\\",
            "\\u",
            "\\ud800",
            " ",
            "null",
            "true",
            "NaN",
            "-",
            ".",
            "0",
            "e999",
            "e-99999999999",
            "99999999999999999999",
            "'schema':",
            "'payload':",
            "'default':1,",
            "'type':'map',");
    private static final ObjectMapper JUDGE = JsonMapper.builder()
            .enable(JsonReadFeature.ALLOW_NON_NUMERIC_NUMBERS)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .build();

    private final JsonConverter plain = ours(Map.of("schemas.enable", false));
    private final JsonConverter typed = ours(Map.of());

    @Test
    void aDamagedRecordIsRefusedOrIsValidDataAndHarmsNoOther() {
        long refused = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomConnect data = new RandomConnect(seed);
            Random random = new Random(seed);
            boolean schemas = seed % 3 != 0;
            JsonConverter converter = schemas ? typed : plain;
            Schema schema = data.schema(3);
            byte[] sound = converter.fromConnectData("t", schema, data.value(schema));
            Object expected = comparable(converter.toConnectData("t", sound).value());
            for (int i = 0; i < DAMAGED_COPIES; i++) {
                byte[] record = damage(random.nextInt(4) == 0 ? damage(sound, random) : sound, random);
                try {
                    refused += isRead(converter, schemas, record) ? 0 : 1;
                } catch (RuntimeException | IOException | AssertionError e) {
                    throw new AssertionError("seed " + seed + ": " + new String(record, UTF_8), e);
                }
            }
            assertThat(comparable(converter.toConnectData("t", sound).value()))
                    .as("seed %d", seed)
                    .isEqualTo(expected);
        }
        assertThat(refused).isBetween(SEEDS * 10L, SEEDS * (DAMAGED_COPIES - 1L));
    }

    /** Also checks that neither the cache of schemas nor lazy values change anything, by asking a converter that has seen
     * no record and makes plain values. */
    private static boolean isRead(JsonConverter converter, boolean schemas, byte[] record) throws IOException {
        SchemaAndValue read = readOrNull(converter, record);
        SchemaAndValue fresh = readOrNull(ours(Map.of("schemas.enable", schemas, "lazy.structs", false)), record);
        assertThat(read == null).isEqualTo(fresh == null);
        if (read == null) {
            return false;
        }
        assertThat(comparable(read.value())).isEqualTo(comparable(fresh.value()));
        JUDGE.readTree(UTF_8.newDecoder().decode(ByteBuffer.wrap(record)).toString());
        if (read.schema() != null) {
            ConnectSchema.validateValue(read.schema(), read.value());
        }
        return true;
    }

    private static SchemaAndValue readOrNull(JsonConverter converter, byte[] record) {
        try {
            return converter.toConnectData("t", record);
        } catch (DataException e) {
            assertThat(e).hasMessageStartingWith("Cannot read a record's");
            return null;
        }
    }

    /** Replaces a few bytes by a piece of JSON, by a random byte, or by a part of the record itself. */
    private static byte[] damage(byte[] record, Random random) {
        int from = random.nextInt(record.length + 1);
        int to = Math.min(record.length, from + random.nextInt(random.nextInt(8) == 0 ? 40 : 3));
        int copied = random.nextInt(record.length + 1);
        ByteBuffer piece = switch (random.nextInt(4)) {
            case 0 -> ByteBuffer.wrap(new byte[] {(byte) random.nextInt()});
            case 1 -> ByteBuffer.wrap(record, copied, Math.min(record.length - copied, random.nextInt(30)));
            default -> ByteBuffer.wrap(json(PIECES.get(random.nextInt(PIECES.size()))));
        };
        return ByteBuffer.allocate(record.length - (to - from) + piece.remaining())
                .put(record, 0, from)
                .put(piece)
                .put(record, to, record.length - to)
                .array();
    }
}
