package io.varve.spark.data;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;

/**
 * Sends work to executors and brings results back. Both travel in Java's serialisation whatever the session is set to,
 * since Kryo cannot write records.
 */
public final class Tasks {
    /** Runs on an executor. */
    public interface Work<T, R> extends Serializable {
        R apply(T item) throws IOException;
    }

    private Tasks() {}

    /** An RDD with one item in each partition, in order, and the rows that it gives. */
    public static <T, R> JavaRDD<R> flatMap(SparkSession spark, List<T> items, Work<T, Iterator<R>> work) {
        List<byte[]> packed = items.stream().map(Tasks::pack).toList();
        return JavaSparkContext.fromSparkContext(spark.sparkContext())
                .parallelize(packed, Math.max(1, packed.size()))
                .flatMap(item -> work.apply(unpack(item)));
    }

    /** Runs one task for each item, and returns the results in the items' order. */
    public static <T, R> List<R> run(SparkSession spark, List<T> items, Work<T, R> work) {
        return items.isEmpty() ? List.of() : collect(flatMap(spark, items, item -> one(work.apply(item))));
    }

    /** Runs one task for each partition of a DataFrame, and returns the results in the partitions' order. */
    public static <R> List<R> run(Dataset<Row> frame, Work<Iterator<InternalRow>, R> work) {
        return collect(frame.queryExecution().toRdd().toJavaRDD().mapPartitions(rows -> one(work.apply(rows))));
    }

    /** Cuts a list into pieces of at most {@code size}, each of which can be sent on its own. */
    public static <T> List<List<T>> split(List<T> items, int size) {
        List<List<T>> pieces = new ArrayList<>();
        for (int start = 0; start < items.size(); start += size) {
            pieces.add(List.copyOf(items.subList(start, Math.min(items.size(), start + size))));
        }
        return pieces;
    }

    private static Iterator<byte[]> one(Object result) {
        return List.of(pack(result)).iterator();
    }

    private static <R> List<R> collect(JavaRDD<byte[]> results) {
        return results.collect().stream().map(Tasks::<R>unpack).toList();
    }

    private static byte[] pack(Object value) {
        return SerializationUtils.serialize((Serializable) value);
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // Each caller unpacks what it packed itself.
    private static <T> T unpack(byte[] bytes) {
        return SerializationUtils.deserialize(bytes);
    }

    /** Runs one task for each item, and joins the lists that they return. */
    public static <T, R> List<R> gather(SparkSession spark, List<T> items, Work<T, List<R>> work) {
        return run(spark, items, work).stream().flatMap(List::stream).toList();
    }

    /** Runs one task for each partition of a DataFrame, and joins the lists that they return. */
    public static <R> List<R> gather(Dataset<Row> frame, Work<Iterator<InternalRow>, List<R>> work) {
        return run(frame, work).stream().flatMap(List::stream).toList();
    }
}
