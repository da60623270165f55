package io.varve.formats;

import static io.varve.formats.Rows.decimal;
import static io.varve.formats.Rows.record;
import static io.varve.formats.Rows.row;
import static io.varve.formats.Rows.schema;
import static io.varve.formats.Rows.table;
import static io.varve.row.schema.OnConflict.NEW_COLUMN;
import static io.varve.row.schema.OnConflict.REFUSE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.row.AvroNames;
import io.varve.row.Columns;
import io.varve.row.schema.SchemaConflictException;
import io.varve.row.schema.SchemaMerge;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SchemaMergeTest {
    private static final String GUESSED = "{'type':'long','varve.inferred':true}";

    private final Path dir;

    SchemaMergeTest(@TempDir Path dir) {
        this.dir = dir;
    }

    /** The rows as Apache Avro reads them from a file of the table. */
    private List<String> written(Schema table, GenericRecord... rows) throws IOException {
        Path file = dir.resolve("rows.avro");
        Rows.write(file, FileOptions.of(FileFormat.AVRO), table, List.of(rows));
        return Rows.show(RoundTripTest.readWithAvro(file));
    }

    private static List<String> names(Schema table) {
        return table.getFields().stream().map(Columns::name).toList();
    }

    private static Schema first(Schema table) {
        return Columns.branches(table.getFields().get(0).schema()).get(0);
    }

    @Test
    void docsDefaultsOrderAndRecordNamesChangeNothing() {
        Schema table = table(schema("a:'long'", "b:" + record("Inner", "x:['null','string']")));
        Schema row = Rows.parse(record("Other", "b:" + record("New", "x:'string'"), "a:'int','doc':'d','default':5"));

        assertThat(SchemaMerge.merge(table, row, REFUSE)).isSameAs(table);
        assertThat(SchemaMerge.withIds(table)).isSameAs(table);
    }

    @Test
    void nullsAndMissingColumnsAreNeverDefaults() throws IOException {
        Schema old = schema("id:'int'", "gone:'int','default':7");
        Schema now = schema("id:'int'", "n:['int','null'],'default':5");

        assertThat(written(table(old, now), row(old, 1, 2), row(now, 3, null)))
                .containsExactly("{gone=2, id=1, n=null}", "{gone=null, id=3, n=null}");
    }

    @Test
    void idsStayAndEachUseOfARecordHasItsOwn() {
        Schema table = table(schema("before:" + record("V", "x:'int'"), "after:'V'"));
        Schema grown = SchemaMerge.merge(table, schema("new:'int'", "after:" + record("V", "x:'long'")), REFUSE);

        assertThat(Columns.id(grown.getField("new"))).isNull();
        Schema numbered = new Schema.Parser().parse(SchemaMerge.withIds(grown).toString());
        assertThat(numbered.getFields().stream().map(Columns::id)).containsExactly(1, 3, 5);
        assertThat(first(numbered).getField("x").schema().getName()).isEqualTo("int");
        assertThat(Columns.id(numbered.getField("after").schema().getField("x")))
                .isEqualTo(4);
    }

    @Test
    void decimalsGainDigitsOnEitherSideOfThePoint() throws IOException {
        Schema old = schema("cost:" + decimal(6, 2));
        Schema table = table(old, schema("cost:" + decimal(7, 4)));

        assertThat(first(table).getObjectProps()).containsEntry("precision", 8).containsEntry("scale", 4);
        assertThat(written(
                        table, row(old, ByteBuffer.wrap(BigInteger.ONE.negate().toByteArray()))))
                .containsExactly("{cost=9c}");
        assertThatThrownBy(() -> table(schema("cost:" + decimal(38, 2)), schema("cost:" + decimal(38, 4))))
                .hasMessageContaining("decimal(38,2) in the table, but decimal(38,4)");
    }

    @Test
    void smallIntegersWiden() {
        Schema table = table(
                schema("n:{'type':'int','connect.type':'int8'}"), schema("n:{'type':'int','connect.type':'int16'}"));

        assertThat(first(table).getProp("connect.type")).isEqualTo("int16");
        assertThat(first(SchemaMerge.merge(table, schema("n:'int'"), REFUSE))).isEqualTo(Rows.parse("'int'"));
    }

    @Test
    void aConflictNamesTheColumnBothTypesAndTheRemedy() {
        assertThatThrownBy(() -> table(
                        schema("a:" + record("I", "at:{'type':'long','logicalType':'timestamp-millis'}")),
                        schema("a:" + record("I", "at:['null','long']"))))
                .isInstanceOf(SchemaConflictException.class)
                .hasMessageContainingAll("'a.at'", "timestamp-millis in the table, but long", "on.schema.conflict");
    }

    @Test
    void eachOtherTypeGetsAColumnOfItsOwn() throws IOException {
        Schema number = schema("v:'int'");
        Schema text = schema("v:'string'");
        Schema both = schema("v:'boolean'", "v__2:'double'");
        Schema table = table(NEW_COLUMN, number, text, both);

        assertThat(names(table)).containsExactly("v", "v__2", "v__3", "v__2__2");
        assertThat(SchemaMerge.merge(table, text, REFUSE)).isSameAs(table);
        assertThat(written(table, row(number, 1), row(text, "x"), row(both, true, 0.5)))
                .containsExactly(
                        "{v=1, v__2=null, v__2__2=null, v__3=null}",
                        "{v=null, v__2=x, v__2__2=null, v__3=null}",
                        "{v=null, v__2=null, v__2__2=0.5, v__3=true}");
    }

    @Test
    void aRenamedColumnKeepsItsFirstNameAfterTheAliasIsGone() throws IOException {
        Schema renamed = schema("mail:'string','aliases':['email']");
        Schema later = schema("mail:'string'");

        assertThat(written(table(schema("email:'string'"), renamed, later), row(renamed, "a"), row(later, "b")))
                .containsExactly("{email=a}", "{email=b}");
    }

    @Test
    void namesThatDifferOnlyInCaseShareAColumnUnlessOneRowHasBoth() throws IOException {
        Schema upper = schema("Code:'string'");
        Schema both = schema("Code:'string'", "code:'string'");

        assertThat(written(table(schema("code:'string'"), upper), row(upper, "A")))
                .containsExactly("{code=A}");
        assertThat(written(table(schema("code:'string'"), both), row(both, "A", "a")))
                .containsExactly("{Code__2=A, code=a}");
        assertThat(names(table(both))).containsExactly("Code", "code__2");
    }

    @Test
    void avroNamesNeitherCollideNorChange() {
        Schema table = table(schema("a_x20b:'int','varve.name':'a b'"), schema("a_x20b:'string'"));

        assertThat(names(table)).containsExactly("a b", "a_x20b");
        assertThat(table.getFields().stream().map(Schema.Field::name)).containsExactly("a_x20b", "a_x20b_2");
        assertThat(AvroNames.safe(List.of("a b", "a_x20b", "1st", "", "é😀")))
                .containsExactly("a_x20b_2", "a_x20b", "_1st", "_", "_xE9_x1F600");
    }

    @Test
    void aGuessedLongBecomesADoubleOnlyBeforeItHasAnId() throws IOException {
        Schema whole = schema("n:" + GUESSED);
        Schema fraction = schema("n:'double'");
        Schema draft = SchemaMerge.merge(null, whole, REFUSE);
        Schema doubles = SchemaMerge.withIds(SchemaMerge.merge(draft, fraction, REFUSE));

        assertThat(written(doubles, row(whole, 3L), row(fraction, 0.5))).containsExactly("{n=3.0}", "{n=0.5}");
        assertThat(SchemaMerge.merge(doubles, whole, REFUSE)).isSameAs(doubles);
        assertThatThrownBy(() -> table(whole, fraction)).isInstanceOf(SchemaConflictException.class);
        Schema certain = SchemaMerge.merge(draft, schema("n:'long'"), REFUSE);
        assertThatThrownBy(() -> SchemaMerge.merge(certain, fraction, REFUSE))
                .isInstanceOf(SchemaConflictException.class);
    }

    @Test
    void whatWasOnlyEverNullOrEmptyTakesTheFirstTypeSeen() throws IOException {
        Schema empty = schema("v:'null'", "tags:{'type':'array','items':'null'}");
        Schema filled = schema("v:'int'", "tags:{'type':'array','items':'string'}");

        assertThat(written(table(empty, filled), row(empty, null, List.of()), row(filled, 1, List.of("a"))))
                .containsExactly("{tags=[], v=null}", "{tags=[a], v=1}");
    }

    @Test
    void aRecursiveRecordGrowsInAvroAndIsRefusedForParquet() throws IOException {
        Schema old = schema("v:'int'", "next:['null','Row']");
        Schema table = table(old, schema("v:'long'", "w:'int'", "next:['null','Row']"));

        assertThat(written(table, row(old, 1, row(old, 2, null))))
                .containsExactly("{next={next=null, v=2, w=null}, v=1, w=null}");
        assertThatThrownBy(() -> FileEncoder.of(FileOptions.of(FileFormat.PARQUET), table))
                .hasMessageContainingAll("'next'", "file.format=avro");
    }

    @Test
    void tooManyColumnsAreRefusedWithoutUnfoldingThemAll() {
        String type = "'int'";
        for (int i = 0; i < 60; i++) {
            type = record("L" + i, "a:" + type, "b:" + (i == 0 ? "'int'" : "'L" + (i - 1) + "'"));
        }
        Schema doubling = Rows.parse(type);

        assertThatThrownBy(() -> table(doubling)).hasMessageContaining("past 10000 columns");
    }

    /** The promise that the sink rests on, over schemas that are made to clash. */
    @Test
    void everySchemaThatWasMergedStillFitsAndLosesNoValue() throws IOException {
        for (int seed = 0; seed < 300; seed++) {
            Random random = new Random(seed);
            Schema[] versions =
                    IntStream.range(0, 6).mapToObj(i -> clashing(random)).toArray(Schema[]::new);
            Schema table = table(NEW_COLUMN, versions);
            for (Schema version : versions) {
                GenericRecord row = new RandomRows(seed).rows(version, 1).get(0);
                Path file = dir.resolve("clash.avro");
                Rows.write(file, FileOptions.of(FileFormat.AVRO), table, List.of(row));
                assertThat(present(RoundTripTest.readWithAvro(file).get(0)))
                        .as("seed %d", seed)
                        .isEqualTo(present(row));
            }
        }
    }

    private static long present(GenericRecord row) {
        return row.getSchema().getFields().stream()
                .filter(field -> row.get(field.pos()) != null)
                .count();
    }

    private static Schema clashing(Random random) {
        List<String> names = List.of("a", "A", "b", "a__2", "c");
        List<String> fields = new ArrayList<>();
        for (int i = 0; i < names.size(); i++) {
            List<String> types = List.of(
                    "'int'",
                    "'long'",
                    GUESSED,
                    "'double'",
                    "['string','null']",
                    "['int','string']",
                    "['long','boolean','null']",
                    "{'type':'array','items':'int'}",
                    record("R" + i, "x:'int'"),
                    record("R" + i, "x:'string'", "y:'int'"));
            String alias = random.nextInt(3) == 0 ? ",'aliases':['" + names.get(random.nextInt(5)) + "']" : "";
            if (random.nextBoolean()) {
                fields.add(names.get(i) + ":" + types.get(random.nextInt(types.size())) + alias);
            }
        }
        return schema(fields.toArray(String[]::new));
    }
}
