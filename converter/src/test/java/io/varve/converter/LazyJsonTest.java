package io.varve.converter;

import static io.varve.converter.JsonConverters.comparable;
import static io.varve.converter.JsonConverters.json;
import static io.varve.converter.JsonConverters.kafkas;
import static io.varve.converter.JsonConverters.ours;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.converter.json.JsonObject;
import io.varve.converter.struct.LazyStruct;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.storage.Converter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Lazy Structs and Maps are only a saving: with {@code lazy.structs=false} a record has the same value or error. */
class LazyJsonTest {
    private static final int SEEDS = Integer.getInteger("varve.fuzz.seeds", 200);
    private static final int ALTERED_COPIES = 15;
    private static final Pattern TOKEN = Pattern.compile("\"(?:\\\\.|[^\"\\\\])*\"|[-+.\\w]+|.");

    /** Tokens at the edges of what the quick way takes. Single quotes stand for double ones. */
    private static final List<String> ODD_TOKENS = List.of(("null true false nul 0 -0 -0.0 0.0 01 1. .5 - +1 1e 3.0 3e2"
                    + " 1E-400 1e999 1e1000 127 128 -129 32768 86400000 86400001 2147483647 2147483648 -2147483649"
                    + " 9007199254740993 9223372036854775807 9223372036854775808 -9223372036854775808"
                    + " 18446744073709551617 1.500 0.1234567890123456789 99999999999999.9 3.5e38 NaN 'NaN' '' '0' 'AA=='"
                    + " 'AA' 'A' 'A\\/==' '\\u0061' '\\ud83d\\ude00' '\\ud800' '\\u12' '\\x' '\\b\\f\\r\\t' '\t' 'é'"
                    + " [] {} [null] [1,] {'a':1,'a':2} {'0':null} , : \n \f")
            .split(" "));

    @ParameterizedTest
    @CsvSource({"true,BASE64,false", "true,NUMERIC,true", "false,NUMERIC,false"})
    void soundAndAlteredRecordsAreReadAlike(boolean schemas, String decimals, boolean replaceNull) {
        Map<String, Object> settings = new HashMap<>(Map.of("schemas.enable", schemas, "decimal.format", decimals));
        Converter writer = kafkas(settings);
        settings.put("replace.null.with.default", replaceNull);
        Converter lazy = ours(settings);
        settings.put("lazy.structs", false);
        Converter plain = ours(settings);
        int lazyValues = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            RandomConnect data = new RandomConnect(seed);
            Random random = new Random(seed);
            Schema schema = SchemaBuilder.struct()
                    .field("a", data.schema(2))
                    .field("b", data.schema(0))
                    .field("0", data.schema(0))
                    .build();
            for (int i = 0; i <= ALTERED_COPIES; i++) {
                String sound = new String(writer.fromConnectData("t", schema, data.value(schema)), UTF_8);
                String text = i == 0 ? sound : alter(sound, random);
                Object read = valueOrError(lazy, text);
                Object expected = valueOrError(plain, text);

                assertThat(comparable(read)).as("seed %d: %s", seed, text).isEqualTo(comparable(expected));
                assertThat(expected).isNotInstanceOfAny(LazyStruct.class, JsonObject.class);
                lazyValues += read instanceof LazyStruct || read instanceof JsonObject ? 1 : 0;
            }
        }
        assertThat(lazyValues).isGreaterThan(SEEDS);
    }

    private static Object valueOrError(Converter converter, String text) {
        try {
            Object value = converter.toConnectData("t", text.getBytes(UTF_8)).value();
            return value == null ? "NULL" : value;
        } catch (DataException e) {
            return e.getMessage();
        }
    }

    /** Replaces one token of the payload, or puts white space or a member before it. */
    private static String alter(String record, Random random) {
        List<MatchResult> tokens = TOKEN.matcher(record)
                .region(Math.max(0, record.indexOf("\"payload\":")), record.length())
                .results()
                .toList();
        MatchResult token = tokens.get(random.nextInt(tokens.size()));
        String odd = ODD_TOKENS.get(random.nextInt(ODD_TOKENS.size())).replace('\'', '"');
        String replacement = switch (random.nextInt(6)) {
            case 0 -> " \r\n\t" + token.group();
            case 1 -> "\"b\":" + odd + "," + token.group();
            default -> odd;
        };
        return record.substring(0, token.start()) + replacement + record.substring(token.end());
    }

    @Test
    void everyOddTokenIsReadAlikeAsEveryType() {
        Converter lazy = ours(Map.of());
        Converter plain = ours(Map.of("lazy.structs", false));
        Converter writer = kafkas(Map.of());
        for (int seed = 0; seed < 80; seed++) {
            Schema field = new RandomConnect(seed * 7919L).schema(0);
            Schema schema = seed == 0 ? null : SchemaBuilder.struct().optional().field("v", field);
            String empty = new String(writer.fromConnectData("t", schema, seed == 0 ? 1 : null), UTF_8);
            for (String token : ODD_TOKENS) {
                String payload = "\"payload\":{\"v\":" + token.replace('\'', '"') + "}}";
                String text = empty.substring(0, empty.indexOf("\"payload\":")) + payload;

                assertThat(comparable(valueOrError(lazy, text)))
                        .as(text)
                        .isEqualTo(comparable(valueOrError(plain, text)));
            }
        }
    }

    @Test
    void fieldsMayComeInAnyOrderOrBeLeftOut() {
        String schema = "{'type':'struct','fields':[{'field':'a','type':'int32'},{'field':'b','type':'bytes'},"
                + "{'field':'c','type':'string','optional':true}]}";
        Converter converter = ours(Map.of("schema.content", schema.replace('\'', '"')));
        for (String text : List.of("{'a':1,'b':'Ag=='}", "{'b':'Ag==','a':1}", "{'c':null,'a':1,'b':'Ag=='}")) {
            Struct struct = (Struct) converter.toConnectData("t", json(text)).value();

            assertThat(struct).isInstanceOf(LazyStruct.class);
            assertThat(struct.get("a")).isEqualTo(1);
            assertThat(struct.get("b")).isEqualTo(new byte[] {2});
            assertThat(struct.get("c")).isNull();
        }
    }

    @Test
    @SuppressWarnings("unchecked")
    void aLazyMapAnswersLookUpsAndKeepsChanges() {
        byte[] text = json("{'dt':1,'dt':2,'DT':'x','\u212a':0,'list':[1]}");
        JsonObject map = (JsonObject)
                ours(Map.of("schemas.enable", false)).toConnectData("t", text).value();

        assertThat(map.keysLike("Dt")).containsOnly("dt", "DT");
        assertThat(map.keysLike("k")).containsOnly("\u212a");
        assertThat(map.get("dt")).isEqualTo(2L);
        assertThat(map.get("DT")).isEqualTo("x");
        assertThat(map.get("none")).isNull();
        ((List<Object>) map.get("list")).add(2L);
        map.remove("dt");
        map.put("new", true);

        assertThat(map.keysLike("Dt")).containsOnly("DT");
        assertThat(map).isEqualTo(Map.of("DT", "x", "\u212a", 0L, "list", List.of(1L, 2L), "new", true));
    }
}
