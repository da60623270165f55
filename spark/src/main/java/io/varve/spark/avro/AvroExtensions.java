package io.varve.spark.avro;

import org.apache.spark.sql.SparkSessionExtensions;
import scala.Function1;
import scala.Tuple3;
import scala.runtime.BoxedUnit;

/** Named in {@code spark.sql.extensions}, it gives SQL and PySpark {@code varve_from_avro} and {@code varve_to_avro}. */
public final class AvroExtensions implements Function1<SparkSessionExtensions, BoxedUnit> {
    /** Spark calls this. */
    public AvroExtensions() {}

    @Override
    public BoxedUnit apply(SparkSessionExtensions extensions) {
        for (SqlFunction function : SqlFunction.values()) {
            extensions.injectFunction(new Tuple3<>(function.identifier(), function.info(), function::build));
        }
        return BoxedUnit.UNIT;
    }
}
