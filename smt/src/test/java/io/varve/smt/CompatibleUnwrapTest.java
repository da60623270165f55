package io.varve.smt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.debezium.transforms.ExtractNewRecordState;
import io.varve.testkit.CapturedRecords;
import io.varve.testkit.Captures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.ConnectException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.transforms.Transformation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the transform against Debezium's own, on every captured record. */
class CompatibleUnwrapTest {
    private static final List<SinkRecord> ALL = Captures.scenarios().stream()
            .flatMap(scenario -> CapturedRecords.typed(scenario).stream())
            .toList();

    @ParameterizedTest
    @ValueSource(
            strings = {
                "delete.tombstone.handling.mode=tombstone",
                "delete.tombstone.handling.mode=delete-to-tombstone;add.fields=op;add.headers=op",
                "delete.tombstone.handling.mode=drop",
                "delete.tombstone.handling.mode=Rewrite",
                "delete.tombstone.handling.mode=rewrite-with-tombstone;add.headers=op,source.ts_ms:at,db,id",
                "add.fields=op, table,source.ts_ms,ts_ms,lsn:where,total_order,snapshot,nothing",
                "delete.tombstone.handling.mode=rewrite;add.fields=op:kind,source.db;add.fields.prefix=_m_",
                "add.headers=op,transaction.id;add.headers.prefix=",
                "add.fields=nothing",
                "route.by.field=name",
                "route.by.field=name;delete.tombstone.handling.mode=rewrite",
                "drop.fields.header.name=drop",
                "drop.fields.header.name=drop;add.fields=op,table;delete.tombstone.handling.mode=rewrite",
                "drop.fields.header.name=drop;drop.fields.from.key=true",
                "drop.fields.header.name=drop;drop.fields.from.key=true;drop.fields.keep.schema.compatible=false"
            })
    void givesTheOutputOfDebeziumsTransform(String options) {
        assertSameOutput(options, options);
    }

    @Test
    void oneKeyGivesTheOutputOfDebeziumsTransformWithNoOption() {
        assertSameOutput("delete.tombstone.handling.mode=tombstone", "unrelated=key");
    }

    @Test
    void generatedCombinationsThatDebeziumTakesGiveItsOutput() {
        List<SinkRecord> records = Stream.of("pg-basic", "pg-truncate", "pg-meta-records", "pg-odd-names", "pg-no-key")
                .flatMap(scenario -> CapturedRecords.typed(scenario).stream())
                .toList();
        Random random = new Random(14);
        Map<String, String> faults = new TreeMap<>();
        int compared = 0;
        for (int i = 0; i < Integer.getInteger("combinations", 200); i++) {
            String options = randomOptions(random);
            try (Transformation<SinkRecord> theirs = theirs(options)) {
                try (Transformation<SinkRecord> ours = ours(options)) {
                    for (SinkRecord record : records) {
                        List<Object> expected = outcome(theirs, record);
                        List<Object> actual = outcome(ours, record);
                        expected.replaceAll(CompatibleUnwrapTest::withDefaults);
                        actual.replaceAll(CompatibleUnwrapTest::withDefaults);
                        compared += expected.size() > 1 ? 1 : 0;
                        if (!expected.equals(List.of("fails")) && !expected.equals(actual)) {
                            faults.putIfAbsent(options, firstDifference(expected, actual));
                        }
                    }
                } catch (ConfigException e) {
                    faults.put(options, e.getMessage());
                }
            } catch (ConnectException | IllegalArgumentException refusedByDebezium) {
                // There is no output to compare.
            }
        }
        assertThat(faults).isEmpty();
        assertThat(compared).isGreaterThan(5000);
    }

    private static String randomOptions(Random random) {
        String items = "op|table|source.table|ts_ms|source.ts_ms|ts_us|lsn:where|db:name|id|total_order"
                + "|transaction.id:tx|snapshot|nothing|source.nothing| txId |op:|source.db.x||sequence|source.op";
        Supplier<String> list = () -> Stream.generate(() -> pick(random, items))
                .limit(random.nextInt(4))
                .collect(Collectors.joining(","));
        return Stream.of(
                                "delete.tombstone.handling.mode="
                                        + pick(
                                                random,
                                                "tombstone|delete-to-tombstone|drop|rewrite| REWRITE |rewrite-with-tombstone")
                                        + pick(
                                                random,
                                                "|;drop.tombstones=false|;delete.handling.mode=none|;delete.handling.mode=other"),
                                "add.fields=" + list.get() + pick(random, "|,table|;add.source.fields=table,db"),
                                "add.fields.prefix=" + pick(random, "|__|_m_|m. "),
                                "add.headers=" + list.get() + pick(random, "|;operation.header=true"),
                                "add.headers.prefix=" + pick(random, "|__|h-| h"),
                                "route.by.field=" + pick(random, "|name|note|id|__deleted|__table"),
                                "drop.fields.header.name=" + pick(random, "|drop|drop|absent"),
                                "drop.fields.from.key=" + pick(random, "true|false|TRUE"),
                                "drop.fields.keep.schema.compatible=" + pick(random, "true|false"))
                        .filter(option -> random.nextBoolean())
                        .map(option -> option + ";")
                        .collect(Collectors.joining())
                + "replace.null.with.default=" + random.nextBoolean();
    }

    private static String firstDifference(List<Object> expected, List<Object> actual) {
        int i = 0;
        while (i + 1 < Math.min(expected.size(), actual.size()) && Objects.equals(expected.get(i), actual.get(i))) {
            i++;
        }
        return actual.get(i) + " is not " + expected.get(i);
    }

    private static String pick(Random random, String choices) {
        String[] all = choices.split("\\|", -1);
        return all[random.nextInt(all.length)];
    }

    /** Today's transform ignores the old spellings, so each is held against the option that replaced it. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "drop.tombstones=true | delete.tombstone.handling.mode=drop",
                "delete.handling.mode=none | delete.tombstone.handling.mode=tombstone",
                "delete.handling.mode=rewrite | delete.tombstone.handling.mode=rewrite",
                "delete.handling.mode=rewrite;drop.tombstones=false"
                        + " | delete.tombstone.handling.mode=rewrite-with-tombstone",
                "delete.handling.mode=rewrite;delete.tombstone.handling.mode=drop | delete.tombstone.handling.mode=drop",
                "add.source.fields=table,db | add.fields=table,db",
                "operation.header=true | add.headers=op:operation;add.headers.prefix=__debezium-"
            })
    void takesOldSpellings(String old, String current) {
        assertSameOutput(old, current);
    }

    @ParameterizedTest
    @CsvSource({"drop,1", "none,2"})
    void oldSpellingsCanKeepTheSourcesTombstone(String mode, int nullsForEachDelete) {
        List<SinkRecord> basic = CapturedRecords.typed("pg-basic");
        long deletes = basic.stream().filter(record -> record.value() == null).count();
        try (Transformation<SinkRecord> ours = ours("drop.tombstones=false;delete.handling.mode=" + mode)) {
            assertThat(basic.stream().map(ours::apply).filter(out -> out != null && out.value() == null))
                    .isNotEmpty()
                    .hasSize((int) deletes * nullsForEachDelete);
        }
    }

    @Test
    void nullStaysNullWhereDebeziumWritesTheDefault() {
        String options = "delete.tombstone.handling.mode=rewrite;replace.null.with.default=true";
        try (Transformation<SinkRecord> ours = ours(options);
                Transformation<SinkRecord> theirs = theirs(options)) {
            List<SinkRecord> records = CapturedRecords.typed("pg-null-default");
            assertThat(nulls(ours, records)).isGreaterThan(nulls(theirs, records));
        }
    }

    @Test
    void refusesWhatCannotBeMeant() {
        assertThatThrownBy(() -> ours("delete.tombstone.handling.mode=keep"))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("rewrite-with-tombstone");
        assertThatThrownBy(() -> ours("add.fields=a:b:c")).hasMessageContaining("name:alias");
        assertThatThrownBy(() -> ours("add.fields=op;on.tombstone=delete")).hasMessageContaining("Remove one");
    }

    private static long nulls(Transformation<SinkRecord> transform, List<SinkRecord> records) {
        return records.stream()
                .map(transform::apply)
                .filter(Objects::nonNull)
                .map(record -> (Struct) record.value())
                .flatMap(row -> row.schema().fields().stream().filter(f -> row.getWithoutDefault(f.name()) == null))
                .count();
    }

    private static void assertSameOutput(String ourOptions, String theirOptions) {
        int compared = 0;
        try (Transformation<SinkRecord> ours = ours(ourOptions);
                Transformation<SinkRecord> theirs = theirs("replace.null.with.default=false;" + theirOptions)) {
            for (SinkRecord record : ALL) {
                List<Object> expected = outcome(theirs, record);
                List<Object> actual = outcome(ours, record);
                if (ourOptions.contains("drop.fields")) {
                    // There Debezium turns NULL into the default whatever it is told.
                    expected.replaceAll(CompatibleUnwrapTest::withDefaults);
                    actual.replaceAll(CompatibleUnwrapTest::withDefaults);
                }
                for (int i = 0; i < expected.size(); i++) {
                    assertThat(actual.get(i))
                            .as("%s at %d", record.topic(), record.kafkaOffset())
                            .isEqualTo(expected.get(i));
                }
                assertThat(actual).hasSameSizeAs(expected);
                compared += expected.size() > 1 ? 1 : 0;
            }
        }
        assertThat(compared).isGreaterThan(20);
    }

    private static Object withDefaults(Object part) {
        if (!(part instanceof Struct struct)) {
            return part;
        }
        Struct filled = new Struct(struct.schema());
        struct.schema().fields().forEach(field -> filled.put(field, struct.get(field)));
        return filled;
    }

    private static List<Object> outcome(Transformation<SinkRecord> transform, SinkRecord in) {
        SinkRecord fresh =
                in.newRecord(in.topic(), 0, in.keySchema(), in.key(), in.valueSchema(), in.value(), in.timestamp());
        fresh.headers()
                .addList(
                        "drop",
                        List.of("id", "name", "note", "absent", "__table", "__deleted"),
                        SchemaBuilder.array(Schema.STRING_SCHEMA).build());
        SinkRecord out;
        try {
            out = transform.apply(fresh);
        } catch (RuntimeException e) {
            return Arrays.asList("fails");
        }
        if (out == null) {
            return Arrays.asList("dropped");
        }
        List<Object> parts =
                new ArrayList<>(List.of(out.topic(), describe(out.keySchema()), describe(out.valueSchema())));
        parts.add(out.key());
        parts.add(out.value());
        out.headers().forEach(h -> parts.add(List.of(h.key(), describe(h.schema()), String.valueOf(h.value()))));
        return parts;
    }

    /** Schemas print next to nothing of themselves. */
    private static String describe(Schema schema) {
        if (schema == null) {
            return "none";
        }
        String fields = schema.type() != Schema.Type.STRUCT
                ? ""
                : schema.fields().stream()
                        .map(f -> f.name() + ":" + describe(f.schema()))
                        .toList()
                        .toString();
        return schema
                + (schema.isOptional() ? "?" : "")
                + schema.version()
                + schema.parameters()
                + (schema.defaultValue() == null ? "" : "=default")
                + fields;
    }

    private static Transformation<SinkRecord> ours(String options) {
        return configured(new UnwrapDebezium<>(), options);
    }

    private static Transformation<SinkRecord> theirs(String options) {
        return configured(new ExtractNewRecordState<>(), options);
    }

    private static Transformation<SinkRecord> configured(Transformation<SinkRecord> transform, String options) {
        Map<String, String> settings = new HashMap<>();
        for (String option : options.split(";")) {
            settings.put(option.substring(0, option.indexOf('=')), option.substring(option.indexOf('=') + 1));
        }
        transform.configure(settings);
        return transform;
    }
}
