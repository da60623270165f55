package io.varve.spark.source;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.Dependency;
import org.apache.spark.InterruptibleIterator;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import scala.collection.immutable.List$;
import scala.reflect.ClassTag;

/**
 * An RDD that plans its tasks only when it is run. Spark builds scans that it never runs: for EXPLAIN, when it plans
 * again, and for a stream's last finished batch after a restart, whose files may rightly be gone by then.
 */
final class LazyScanRdd extends RDD<InternalRow> {
    private static final long serialVersionUID = 1;

    /** One task's work. */
    interface Read extends Serializable {
        Iterator<InternalRow> rows();
    }

    private record Part(int index, Read read) implements Partition {}

    private final transient Supplier<List<Read>> plan;

    LazyScanRdd(SparkSession spark, Supplier<List<Read>> plan) {
        super(spark.sparkContext(), List$.MODULE$.<Dependency<?>>empty(), ClassTag.apply(InternalRow.class));
        this.plan = plan;
    }

    @Override
    public Partition[] getPartitions() {
        List<Read> reads = plan.get();
        return IntStream.range(0, reads.size())
                .mapToObj(i -> new Part(i, reads.get(i)))
                .toArray(Partition[]::new);
    }

    @Override
    @SuppressWarnings("deprecation") // Its successor is not in Scala 2.12.
    public scala.collection.Iterator<InternalRow> compute(Partition partition, TaskContext task) {
        return new InterruptibleIterator<>(
                task,
                scala.collection.JavaConverters.asScalaIterator(
                        ((Part) partition).read().rows()));
    }
}
