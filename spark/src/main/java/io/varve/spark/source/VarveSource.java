package io.varve.spark.source;

import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.catalyst.util.CaseInsensitiveMap;
import org.apache.spark.sql.execution.streaming.Source;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.DataSourceRegister;
import org.apache.spark.sql.sources.RelationProvider;
import org.apache.spark.sql.sources.SchemaRelationProvider;
import org.apache.spark.sql.sources.StreamSourceProvider;
import org.apache.spark.sql.types.StructType;
import scala.Option;
import scala.Tuple2;

/**
 * What {@code format("varve")} finds. It uses Spark's first source API: on Spark 3.5 that alone shows a source whole
 * filter expressions, and works with {@code CREATE TABLE ... USING varve}.
 */
public final class VarveSource
        implements DataSourceRegister, RelationProvider, SchemaRelationProvider, StreamSourceProvider {

    /** Spark calls this. */
    public VarveSource() {}

    @Override
    public String shortName() {
        return "varve";
    }

    @Override
    public BaseRelation createRelation(SQLContext context, scala.collection.immutable.Map<String, String> options) {
        return new TableRelation(context, open(context, options, Option.empty()));
    }

    @Override
    public BaseRelation createRelation(
            SQLContext context, scala.collection.immutable.Map<String, String> options, StructType schema) {
        return new TableRelation(context, open(context, options, Option.apply(schema)));
    }

    @Override
    public Tuple2<String, StructType> sourceSchema(
            SQLContext context,
            Option<StructType> schema,
            String name,
            scala.collection.immutable.Map<String, String> options) {
        LoadedTable table = open(context, options, schema);
        StreamOptions.of(table.options());
        return new Tuple2<>(shortName(), table.columns());
    }

    @Override
    public Source createSource(
            SQLContext context,
            String checkpoint,
            Option<StructType> schema,
            String name,
            scala.collection.immutable.Map<String, String> options) {
        return new TableStream(open(context, options, schema), checkpoint);
    }

    private static LoadedTable open(
            SQLContext context, scala.collection.immutable.Map<String, String> options, Option<StructType> schema) {
        // Hadoop's keys are case-sensitive, so the options are needed as they were typed.
        var typed = options instanceof CaseInsensitiveMap<String> folded ? folded.originalMap() : options;
        Map<String, String> copy = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        typed.foreach(entry -> copy.put(entry._1().strip(), entry._2()));
        copy.values().removeIf(Objects::isNull);
        return new LoadedTable(context.sparkSession(), copy, schema.isDefined() ? schema.get() : null);
    }
}
