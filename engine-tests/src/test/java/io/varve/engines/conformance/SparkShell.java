package io.varve.engines.conformance;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import scala.Tuple2;

/** Runs statements on Spark. It calls only what Spark 3.5 and 4.1 both have, so that it runs on either's jars. */
public final class SparkShell {
    private SparkShell() {}

    public static void main(String[] none) throws IOException {
        ShellLoop loop = new ShellLoop();
        SparkSession spark = SparkSession.builder().getOrCreate();
        loop.serve(request -> run(spark, request.get(0)));
    }

    static JsonNode run(SparkSession spark, String statement) {
        return Cells.of(spark.sql(statement).collectAsList(), SparkShell::plain);
    }

    private static Object plain(Object value) {
        if (value instanceof Row row) {
            return IntStream.range(0, row.size()).mapToObj(row::get).toList();
        } else if (value instanceof scala.collection.Iterable<?> collection) {
            List<Object> items = new ArrayList<>();
            for (scala.collection.Iterator<?> each = collection.iterator(); each.hasNext(); ) {
                items.add(each.next());
            }
            if (value instanceof scala.collection.Map) {
                Map<Object, Object> entries = new HashMap<>();
                items.forEach(pair -> entries.put(((Tuple2<?, ?>) pair)._1(), ((Tuple2<?, ?>) pair)._2()));
                return entries;
            }
            return items;
        }
        return value;
    }
}
