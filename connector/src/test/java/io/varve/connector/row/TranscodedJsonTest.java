package io.varve.connector.row;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowOptions.Types;
import io.varve.connector.row.cast.ColumnTypes;
import io.varve.connector.row.schemaless.SchemalessValues;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.JsonConverter;
import io.varve.converter.struct.LazyStruct;
import io.varve.formats.FileFormat;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaConflictException;
import io.varve.row.schema.SchemaDraft;
import io.varve.smt.UnwrapDebezium;
import io.varve.testkit.Captures;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** JSON that goes from text to row gives the schema and the bytes, or the error, of the same JSON as plain values. */
class TranscodedJsonTest {
    /** Each key's usual values. Single quotes stand for double ones. */
    private static final List<List<String>> COLUMNS = List.of(
            List.of("id", "1", "-7", "1798156800000"),
            List.of("price", "1.5", "0.30000000000000004", "2e3", "4"),
            List.of("name", "'a'", "'é\\n\\u00e9'", "''"),
            List.of("ok", "true", "false"),
            List.of("tags", "[]", "['x',null]"),
            List.of("o", "{'p':1,'q':[{'r':0.5}]}", "{'q':[]}", "{}"),
            List.of("none", "null"),
            List.of("empty", "[]", "[null]"));

    private static final List<String> ODD_KEYS = List.of("", "ID", "\\u0069d", "__source_ts", "__unchanged", "new");
    private static final List<String> ODD_VALUES = List.of(
            "null",
            "1",
            "-0",
            "1.0",
            "9007199254740993",
            "9223372036854775808",
            "0.1234567890123456789",
            "1e999",
            "'x'",
            "'\\ud800'",
            "{}",
            "[1,'a']",
            "[{}]");

    /** One table, which takes the schema of each row. */
    private static final class Table {
        final JsonConverter converter = new JsonConverter();
        final UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>();
        final SchemaDraft schema = new SchemaDraft(null);
        final RowOptions options;
        final RowEncoder encoder;
        final OnConflict policy;

        Table(boolean lazy, boolean withSchemas, OnConflict policy) {
            this.policy = policy;
            converter.configure(Map.of("schemas.enable", withSchemas, "lazy.structs", lazy), false);
            boolean rescues = policy == OnConflict.RESCUE;
            options = new RowOptions(
                    FileFormat.PARQUET,
                    Types.PORTABLE,
                    Set.of(),
                    false,
                    null,
                    Part.VALUE,
                    false,
                    false,
                    ColumnTypes.NONE,
                    rescues,
                    false);
            encoder = new RowEncoder("t", options);
            encoder.follow(schema, policy);
        }

        SinkRecord record(String key, String value) {
            SchemaAndValue readKey = converter.toConnectData("t", key == null ? null : key.getBytes(UTF_8));
            SchemaAndValue read = converter.toConnectData("t", value.getBytes(UTF_8));
            return new SinkRecord("t", 0, readKey.schema(), readKey.value(), read.schema(), read.value(), 0);
        }

        String row(SinkRecord record) {
            try {
                encoder.encode(record);
                schema.merge(encoder.schema(), policy);
                return encoder.schema() + " " + HexFormat.of().formatHex(encoder.bytes(), 0, encoder.length());
            } catch (DataException | SchemaConflictException e) {
                return e.getMessage();
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void schemalessEvents(OnConflict policy) {
        for (int seed = 0; seed < 60; seed++) {
            Random random = new Random(seed);
            Table lazy = new Table(true, false, policy);
            Table plain = new Table(false, false, policy);
            for (int i = 0; i < 60; i++) {
                String event = event(random, i > 10);

                assertThat(lazy.row(lazy.record(null, event)))
                        .as("seed %d: %s", seed, event)
                        .isEqualTo(plain.row(plain.record(null, event)));
                if (random.nextInt(30) == 0) {
                    lazy.schema.assignIds();
                    plain.schema.assignIds();
                }
            }
        }
    }

    private static String event(Random random, boolean mayBeOdd) {
        List<String> members = new ArrayList<>();
        for (List<String> column : COLUMNS) {
            boolean oddKey = mayBeOdd && random.nextInt(60) == 0;
            boolean oddValue = oddKey || (mayBeOdd && random.nextInt(15) == 0);
            String key = oddKey ? pick(ODD_KEYS, random) : column.get(0);
            String value = pick(oddValue ? ODD_VALUES : column.subList(1, column.size()), random);
            if (random.nextInt(8) > 0) {
                members.add("'" + key + "':" + value);
            }
        }
        if (random.nextInt(4) == 0) {
            Collections.shuffle(members, random);
        }
        return ("{" + String.join(",", members) + "}").replace('\'', '"');
    }

    private static String pick(List<String> choices, Random random) {
        return choices.get(random.nextInt(choices.size()));
    }

    @Test
    void anEventThatFitsTheTableIsNotDecodedUnlessATransformHasOpenedIt() {
        Table table = new Table(true, false, OnConflict.REFUSE);
        String event = "{\"id\":1,\"tags\":[\"a\"],\"none\":null}";
        table.row(table.record(null, event));
        SchemalessValues values = new SchemalessValues(table.options, Set.of(), new Warnings("t"));
        values.follow(table.schema, OnConflict.REFUSE);
        values.type(table.record(null, event).value(), null);

        assertThat(values.type(table.record(null, event).value(), null).value()).isInstanceOf(LazyStruct.class);

        Map<?, ?> changed = (Map<?, ?>) table.record(null, event).value();
        changed.remove("id");
        assertThat(values.type(changed, null).value()).isNotInstanceOf(LazyStruct.class);
    }

    @Test
    void debeziumsEnvelopes() {
        int lazyValues = 0;
        for (String scenario : Captures.allScenarios()) {
            Table lazy = new Table(true, true, OnConflict.NEW_COLUMN);
            Table plain = new Table(false, true, OnConflict.NEW_COLUMN);
            try (var first = lazy.unwrap;
                    var second = plain.unwrap) {
                first.configure(Map.of());
                second.configure(Map.of());
                for (Captures.Event event : Captures.events(scenario)) {
                    if (event.value() != null) {
                        lazyValues += lazy.record(null, event.value()).value() instanceof LazyStruct ? 1 : 0;
                        assertThat(changeRow(lazy, event)).as(scenario).isEqualTo(changeRow(plain, event));
                    }
                }
            }
        }
        assertThat(lazyValues).isGreaterThan(400);
    }

    private static String changeRow(Table table, Captures.Event event) {
        try {
            SinkRecord change = table.unwrap.apply(table.record(event.key(), event.value()));
            return change == null ? "dropped" : table.row(change);
        } catch (DataException e) {
            return e.getMessage();
        }
    }
}
