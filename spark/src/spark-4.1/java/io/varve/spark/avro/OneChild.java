package io.varve.spark.avro;

import org.apache.spark.sql.catalyst.expressions.Expression;
import scala.collection.immutable.IndexedSeq;
import scala.collection.immutable.List;
import scala.collection.immutable.List$;

/** Stands in for Spark's UnaryExpression, which Java cannot extend, with the collections of Spark 4.1's Scala. */
abstract class OneChild extends Expression {
    abstract Expression child();

    abstract Expression withChild(Expression child);

    @Override
    public List<Expression> children() {
        return List$.MODULE$.<Expression>empty().$colon$colon(child());
    }

    @Override
    public Expression withNewChildrenInternal(IndexedSeq<Expression> children) {
        return withChild(children.apply(0));
    }
}
