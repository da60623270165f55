package io.varve.spark.source;

import java.util.List;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.CatalystScan;
import scala.collection.immutable.Seq;
import scala.jdk.javaapi.CollectionConverters;

/** Takes a scan's arguments in the collections of Spark 4.1's Scala. */
abstract class ScannedRelation extends BaseRelation implements CatalystScan {
    abstract RDD<Row> scan(List<Attribute> columns, List<Expression> filters);

    @Override
    public RDD<Row> buildScan(Seq<Attribute> columns, Seq<Expression> filters) {
        return scan(CollectionConverters.asJava(columns), CollectionConverters.asJava(filters));
    }
}
